#!/usr/bin/env bash
# octave.sh OCTAVE DROP_IN: Octave passes all its own tests of ode15s and ode15i on firk.
#
# Its tests of events locate a jump at t = 10 by a line between two points that are some 1.5 apart,
# and allow as little as 0.2. On IDA and on firk alike they pass by where those two points fall.
set -euo pipefail
octave=$1 drop_in=$2
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

for name in ode15s ode15i; do
    FIRK_OPTIONS=statistics=on LD_PRELOAD=$drop_in "$octave" --norc --no-history --eval "
        [passed, total] = test('$name', 'quiet', stdout);
        printf('%d of %d\n', passed, total)" >report 2>errors
    read -r passed _ total < <(tail -n 1 report)
    echo "$name: $passed of $total pass"
    ((total >= 40 && passed == total)) || {
        cat report
        exit 1
    }
    # Only firk prints this, once for each solver.
    solvers=$(grep -c "^firk's statistics" errors)
    echo "$solvers of firk's solvers took part"
    ((solvers >= 20))
done
