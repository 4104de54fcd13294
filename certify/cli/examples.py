"""The examples at the foot of each command's help. The empty name is that of the overview."""

EXAMPLES = {
    "": """examples:
  certify solve univariate FILE  the mean, sd and more of your own data
  certify audit numpy            how many digits NumPy gets right
  certify compare NumAcc4        which algorithms lose digits on a NIST dataset""",
    "strd": """examples:
  certify strd                        a summary of every dataset
  certify strd Filip --digits 50      every result for one dataset
  certify strd --global --jobs 2      also prove that each fit is the best one
  certify strd nonlinear --start 2 --json""",
    "solve": """examples:
  certify solve univariate data.csv --column weight --reading binary64
  certify solve linear data.csv --response y --answers b0=1.2034,b1=0.49871
  certify solve rolling prices.csv --window 20 --out results.csv
  certify solve formula data.csv --formula "log(sum(exp(x)))"
  certify solve linear --help""",
    "dist": """examples:
  certify dist chi2 sf 265 df=100
  certify dist norm ppf 1e-10000 --digits 50
  certify dist t sf 30 df=5 --answers sf=3.859324e-07
  certify dist binom cdf 400 n=1030 p=0.5""",
    "compare": """examples:
  certify compare                     every algorithm on every dataset
  certify compare NumAcc4 Filip       two datasets in detail
  certify compare wilkinson           Wilkinson's Statistics Quiz
  certify compare linear --reading binary32
  certify compare data.csv --response y --degree 3

For NIST's nonlinear fits, --start picks a published starting point: 1 (the
default, farther from the solution) or 2.""",
    "audit": """examples:
  certify audit scipy r libreoffice --html audit.html
  certify audit mylib:std --suite univariate --suite sd-mean --max-p 1
  certify audit --command "./mystats" --suite anova
  certify audit --export for-excel        then: --results for-excel/workbook.xlsx""",
    "hunt": """examples:
  certify hunt pandas --kind rolling --quantity variance
  certify hunt scipy --quantity ppf --seconds 60
  certify hunt mylib:logsumexp --formula "log(sum(exp(x)))"
  certify hunt mylib:skew --quantity skewness --out findings""",
    "random": """examples:
  certify random numpy randu --quick
  certify random r octave --seed 7 --json
  certify random --command ./myrand --below 2147483648 --quick""",
    "profile": """examples:
  certify profile sd-cox-harris --plot figure1.pdf
  certify profile line-offset --software normal_equations --software normalised_qr
  certify profile sd-mean --set n=1000 --set last=1e9 --replicates 10""",
    "generate": """examples:
  certify generate sd-cox-harris --out sets
  certify generate linear-condition --set levels=1e6 --set n=1000 --seed 7 --out sets
  certify generate linear --like data.csv --response y --out sets""",
    "release": """examples:
  certify release strd --digits 100 --out strd-100
  certify release linear sd-cox-harris --out reference.zip
  certify release manifest.toml --out our-data""",
    "verify": """examples:
  certify verify strd-100
  certify verify reference.zip --cross-check
  certify verify mirror/Roszman1.dat""",
}
