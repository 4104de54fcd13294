"""Who measured or constructed each set, as NIST credits them."""

_SETS_BY_ORIGIN = {
    "digits of pi (Mathematics of Computation, January 1962)": "PiDigits",
    "daily lottery draws, 1989 to 1990": "Lottery",
    "H. S. Lew, NIST": "Lew",
    "R. Mavrodineanu, NIST": "Mavro",
    "A. A. Michelson (1879), in Dorsey (1944)": "Michelso",
    "Simon and Lesage (1989)": "NumAcc1 NumAcc2 NumAcc3 NumAcc4 "
    "SmLs01 SmLs02 SmLs03 SmLs04 SmLs05 SmLs06 SmLs07 SmLs08 SmLs09",
    "J. Ehrstein and M. C. Croarkin, NIST": "SiRstv",
    "Powell, Murphy and Gramlich (1982)": "AtmWtAg",
    "J. Norris, NIST": "Norris",
    "P. Pontius, NIST": "Pontius",
    "K. Eberhardt, NIST": "NoInt1 NoInt2",
    "A. Filippelli, NIST": "Filip",
    "Longley (1967)": "Longley",
    "Wampler (1970)": "Wampler1 Wampler2 Wampler3 Wampler4 Wampler5",
    "D. Misra, NIST (1978)": "Misra1a Misra1b Misra1c Misra1d",
    "D. Chwirut, NIST": "Chwirut1 Chwirut2",
    "Lanczos (1956)": "Lanczos1 Lanczos2 Lanczos3",
    "B. Rust, NIST (1996)": "Gauss1 Gauss2 Gauss3",
    "Daniel and Wood (1980)": "DanWood",
    "R. Kirby, NIST": "Kirby2",
    "T. Hahn, NIST": "Hahn1",
    "Nelson (1981)": "Nelson",
    "Osborne (1972)": "MGH17",
    "L. Roszman, NIST": "Roszman1",
    "Kahaner, Moler and Nash (1989)": "ENSO",
    "Kowalik and Osborne (1978)": "MGH09",
    "R. Thurber, NIST": "Thurber",
    "Box, Hunter and Hunter (1978)": "BoxBOD",
    "Ratkowsky (1983)": "Rat42 Rat43",
    "Meyer (1970)": "MGH10",
    "K. Eckerle, NIST": "Eckerle4",
    "L. Bennett, L. Swartzendruber and H. Brown, NIST (1994)": "Bennett5",
}

ORIGINS = {name: origin for origin, sets in _SETS_BY_ORIGIN.items() for name in sets.split()}
