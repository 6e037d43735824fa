#include "analysis/texts.h"

#include "method/tableau_file.h"

#include <string.h>

const char *const spellings[] = {
    "1/4 | 1/4 0\n3/4 | -1/2 5/4\n----+---------\n    | 1/2 1/2\n",
    "# A title\r\n\r\n.25|.25 -0 # and a remark\r\n.75|-.5 +1.25\r\n|.5 .5",
    "\357\273\2771/4\t|\t1/4\r3/4\t|\t-1 / 2\t5/4\r====\r\t1/2\t1/2\r\x1A",
    "2.5e-1 | 25D-2 0.\n75E-2 | -5d-1 0.125e+1\n___|___\n| 1/2. 2.0/4\n\n\n",
    "0,25;|;0,25;0\n0,75;|;-0,5;1,25\n;|;0,5;0,5\n;;;\n",
    "0.25,|,0.25,0,\n0.75,|,-0.5,1.25,\n,|,0.5,0.5,\n",
    "\"1/4\",\"|\",\"1/4\",\"0\"\n\"3/4\",\"|\",\"-1/2\",\"5/4\"\n\"\",\"|\",\"1/2\",\"1/2\"\n",
    "1/4 | 1/4,0\n3/4 | -1/2,5/4\n| 1/2,1/2",
    "¼ │ ¼\u00A00\n¾ │ −½ 5⁄4\n──┼──\n  │ ½ ½\u200B\n",
    "１/４ ｜ 1/4\u30000\n3/4 ∣ –1/2 5/4\n| 1/2 1/2 # 𝛾\n",
    "# M\xFCller \x93\n\xBC | \xBC\2400\n\xBE | \x96\xBD 5/4\n| \xBD \xBD\n",
    /* Comments, titles and embedded weights. */
    "% MATLAB's remark\n1/4 | 1/4 % and another\n3/4 | -1/2 5/4\n| 1/2 1/2\n| 1 0\n",
    ("A DIRK method with 2 stages\nc | A\n1/4 | 1/4\n3/4 | -1/2 5/4\nb | 1/2 1/2\nb* | 1 0\n"
     "Source: none\n"),
    "1/4 | 1/4\n3/4 | -1/2 5/4\n---\n1/2 1/2\n1 0\n",
    /* Formulas. */
    "2^-2 | sqrt(1/16) (1 - 1)\n1/2+1/4 | -√(1/4) (7 - 2)/4\n| 2**-1 cbrt(8)×cos(0)/4\n",
    "γ = 1/4\nγ | γ\n3γ | -2*γ 1 + γ\n| w w\nwhere w = sin(pi/2)/2.\n",
    /* Spreadsheets. */
    "0.25,0.25,\n0.75,-0.5,1.25\n,0.5,0.5\n",
    "sep=;\nc;a1;a2\n0,25;0,25;\n0,75;-0,5;1,25\nb;0,5;0,5\n;1;\n",
    "\"0,25\",\"0,25\",0\n\"0,75\",\"-0,5\",\"1,25\"\n,\"0,5\",\"0,5\"\n",
    ",,,,\n,0.25,,0.25,\n,0.75,,-0.5,1.25\n,,,,\n,,,0.5,0.5\n",
    "1/4\t1/4\t\n3/4\t1/2 -sqrt(1)\t5/4\n\t1/2\t1/2\n",
    "1/4 1/4\n3/4 -1/2 5/4\n1/2 1/2\n",
    "1/4 1/4 0\n3/4 -1/2 5/4\nb 1/2 1/2\n",
    "0.25,0.25,0\n0.75,-0.5,1.25\n0.5,0.5\n1,0\n",
    "0.25 0.25 0\n0.75 -0.5 1.25\n0 0.5 0.5\n",
    /* Markdown. */
    ("## Title\n\n| c | a1 | a2 |\n|:-:|--:|---|\n| 1/4 | 1/4 | |\n| 3/4 | -1/2 | 5/4 |\n"
     "| **b** | **1/2** | `1/2` |\n"),
    ("| $\\frac14$ | $\\tfrac{1}{4}$ | 0 |\n|---|---|---|\n"
     "| $3/4$ | $-\\frac{1}{2}$ | $\\frac12 \\left(2 + \\frac12\\right)$ |\n| | 1/2 | 1/2 |\n"),
    ("+-----+----------+\n| 1/4 |  1/4   0 |\n| 3/4 | -1/2 5/4 |\n+-----+----------+\n"
     "|     |  1/2 1/2 |\n"),
    /* LaTeX. */
    ("\\[ \\renewcommand{\\arraystretch}{1.2}\n\\begin{array}{c|cc} % two stages\n"
     "\\frac{1}{4} & \\frac14 & \\\\[2pt]\n\\dfrac{3}{4} & -\\frac{1}{2} & \\phantom{-}1 +\n"
     " \\frac{\\sqrt[3]{8}}{4 \\sqrt4} \\\\ \\hline\n"
     "\\rule{0pt}{3ex} & 5 \\cdot 10^{-1} & 1/2.\n\\end{array} \\]\n"),
    ("\\begin{tabular}[t]{@{}c|cc@{}}\n$\\gamma$ & $\\gamma$ \\\\\n"
     "$3\\gamma$ & $-2\\,\\gamma$ & $1+\\gamma$ \\\\ \\cline{2-3} & & \\\\\n"
     "$b$ & 0.5 & 0.5 \\\\ $\\hat{b}$ & 1 & 0 \\\\\n"
     "\\end{tabular}, \\quad $\\gamma = \\frac{1}{4}$.\n"),
    "1/4 & 1/4 & 0 \\\\ 3/4 & -1/2 & 5/4 \\\\ \\hline & 1/2 & 1/2",
    /* MATLAB. */
    "A = [1/4 0; -1/2 5/4]; b = [1/2, 1/2]; c = [1/4; 3/4];",
    ("function [A, b, c] = dirk()\n%{\nA = 1\n%}\nname = 'a; b'; g = 1/4;\nA = [g, 0 % first\n"
     "     -2*g ...\n     1 + g];\ns = size(A, 1);\nb = [1 1]'./2;\nbhat = [1 0];\n"
     "c = sum(A, 2);\nend\n"),
    "clear; c = 4;\nrk.A = 1/c * [1 -2; 0 5].';\nrk.b = -[-.5 -.5; -1 0];\n",
    /* Python. */
    ("```python\nimport numpy as np\nA = np.array([[1/4, 0],  # first\n"
     "              [1/2 -1, np.sqrt(25)/4],\n], dtype=np.float64)\nb = np.array([0.5,\n"
     "    0.5])\nc = A.sum(axis=1)\n```\n"),
    "C = [1/4, 3/4]\nA = [[1/4], [-1/2, 5/4]]\nB = [1/2,\n  1/2]\n",
    "A = [[ 0.25  0.  ]\n [-0.5   1.25]]\nb = [0.5 0.5]\n",
};
const int spelling_count = COUNT(spellings);

void assert_sample(firk_tableau *tableau)
{
    const double A[] = {0.25, 0, -0.5, 1.25}, b[] = {0.5, 0.5}, c[] = {0.25, 0.75};
    const double *found[3] = {NULL};

    ck_assert_int_eq(firk_tableau_get(tableau, found, found + 1, found + 2), 2);
    ck_assert_mem_eq(found[0], A, sizeof A);
    ck_assert_mem_eq(found[1], b, sizeof b);
    ck_assert_mem_eq(found[2], c, sizeof c);
    firk_tableau_destroy(tableau);
}

void assert_fault(const char *text, const char *place, const char *cause)
{
    firk_tableau *tableau = NULL;
    firk_error error;

    ck_assert_int_eq(
        firk_tableau_parse(&tableau, (const unsigned char *)text, strlen(text), &error),
        FIRK_ERR_ARGUMENT);
    ck_assert_ptr_null(tableau);
    ck_assert_msg(strstr(error.message, place) == error.message && strstr(error.message, cause),
                  "%s", error.message);
    ck_assert_ptr_nonnull(strstr(error.message, "The layout is\n"));
}

size_t widen(const char *text, int width, bool big_endian, bool mark, unsigned char *bytes)
{
    size_t size = 0;

    for (long k = -(long)mark; k < (long)strlen(text); k++) {
        const uint32_t code = k < 0 ? 0xFEFF : (uint32_t)text[k];

        for (int j = 0; j < width; j++)
            bytes[size++] = (unsigned char)(code >> 8 * (big_endian ? width - 1 - j : j));
    }
    return size;
}
