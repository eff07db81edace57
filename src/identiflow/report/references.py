"""The sources of the methods: as the methods paragraph cites each, and in full."""

REFERENCES = {
    "Berthomieu et al. 2021": (
        "Berthomieu J, Eder C, Safey El Din M (2021). msolve: a library for solving polynomial systems. "
        "Proceedings of ISSAC 2021: 51–58."
    ),
    "Hong et al. 2020": (
        "Hong H, Ovchinnikov A, Pogudin G, Yap C (2020). Global identifiability of differential models. "
        "Communications on Pure and Applied Mathematics 73(9): 1831–1879."
    ),
    "McKay et al. 1979": (
        "McKay MD, Beckman RJ, Conover WJ (1979). A comparison of three methods for selecting values of "
        "input variables in the analysis of output from a computer code. Technometrics 21(2): 239–245."
    ),
    "Miao et al. 2011": (
        "Miao H, Xia X, Perelson AS, Wu H (2011). On identifiability of nonlinear ODE models and "
        "applications in viral dynamics. SIAM Review 53(1): 3–39."
    ),
    "Raue et al. 2009": (
        "Raue A, Kreutz C, Maiwald T, Bachmann J, Schilling M, Klingmüller U, Timmer J (2009). Structural "
        "and practical identifiability analysis of partially observed dynamical models by exploiting the "
        "profile likelihood. Bioinformatics 25(15): 1923–1929."
    ),
    "Saltelli et al. 2010": (
        "Saltelli A, Annoni P, Azzini I, Campolongo F, Ratto M, Tarantola S (2010). Variance based "
        "sensitivity analysis of model output. Design and estimator for the total sensitivity index. "
        "Computer Physics Communications 181(2): 259–270."
    ),
    "Sedoglavic 2002": (
        "Sedoglavic A (2002). A probabilistic algorithm to test local algebraic observability in polynomial"
        " time. Journal of Symbolic Computation 33(5): 735–755."
    ),
    "Steinebach 2023": (
        "Steinebach G (2023). Construction of Rosenbrock–Wanner method Rodas5P and numerical benchmarks "
        "within the Julia Differential Equations package. BIT Numerical Mathematics 63: 27."
    ),
    "Transtrum and Sethna 2012": (
        "Transtrum MK, Sethna JP (2012). Improvements to the Levenberg-Marquardt algorithm for nonlinear "
        "least-squares minimization. arXiv:1201.5885."
    ),
    "Tuncer and Le 2018": (
        "Tuncer N, Le TT (2018). Structural and practical identifiability analysis of outbreak models. "
        "Mathematical Biosciences 299: 1–18."
    ),
    "van den Driessche and Watmough 2002": (
        "van den Driessche P, Watmough J (2002). Reproduction numbers and sub-threshold endemic equilibria "
        "for compartmental models of disease transmission. Mathematical Biosciences 180: 29–48."
    ),
    "Xiao et al. 2018": (
        "Xiao S, Lu Z, Wang P (2018). Multivariate global sensitivity analysis based on distance components"
        " decomposition. Risk Analysis 38(12): 2703–2721."
    ),
}
