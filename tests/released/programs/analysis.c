#include <firk/analysis.h>
#include <stdio.h>

int main(void)
{
    const double A[] = {0, 0, 0.5, 0.5}, b[] = {0.5, 0.5}; /* the trapezoidal rule */
    firk_tableau *tableau;
    firk_analysis *analysis = NULL;
    char message[200];
    double gain;

    if (firk_tableau_create(&tableau, 2, A, b, NULL, message, sizeof message) ||
        firk_analysis_create(&analysis, tableau, message, sizeof message)) {
        fprintf(stderr, "%s\n", message);
        firk_tableau_destroy(tableau);
        return 1;
    }
    const int failed = firk_gain_certificate(analysis, "slopes", 0, 0, 1, &gain, NULL);
    if (!failed)
        printf("radius %g, gain %g\n", firk_analysis_figure(analysis, FIRK_RADIUS), gain);

    firk_analysis_destroy(analysis);
    firk_tableau_destroy(tableau);
    return failed;
}
