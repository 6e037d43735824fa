#!/usr/bin/env bash
# octave.sh OCTAVE DROP_IN: Octave passes its own tests of ode15s and ode15i on firk, but for those
# that assert where IDA's steps fall: their number, or a jump that is interpolated between two.
set -euo pipefail
octave=$1 drop_in=$2
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

on_the_grid='assert \((numel \(t2\)|te,\[10; 10\]|yout,ones \(18, 2\)|size \(yout\),\[20, 2\])'

for name in ode15s ode15i; do
    FIRK_OPTIONS=statistics=on LD_PRELOAD=$drop_in "$octave" --norc --no-history --eval "
        [passed, total] = test('$name', 'quiet', stdout);
        printf('%d of %d\n', passed, total)" >report 2>errors
    read -r passed _ total < <(tail -n 1 report)
    excused=$(grep -cE "^ASSERT errors for: +$on_the_grid" report || true)
    echo "$name: $passed of $total pass, and $excused assert IDA's steps"
    ((total >= 40 && excused <= 4 && passed + excused == total)) || {
        cat report
        exit 1
    }
    # Only firk prints this, once for each solver.
    solvers=$(grep -c "^firk's statistics" errors)
    echo "$solvers of firk's solvers took part"
    ((solvers >= 20))
done
