# Speaks certify's protocol, and uses the textbook formula for the variance.

$1 == "case" { number = $2; kind = $3; n = sum = squares = 0; echo = ""; next }
$1 == "data" { rows = $2; next }

rows > 0 {
    rows--; n++; sum += $1; squares += $1 * $1
    if (kind == "echo") echo = echo sprintf(" %.17g", $1)
    next
}

$1 == "end" {
    print "case", number
    if (kind == "echo") print "echo" echo
    if (kind == "univariate") {
        variance = (squares - sum * sum / n) / (n - 1)
        printf "mean %.17g\n", sum / n
        if (variance < 0) print "sd nan\nerror the variance is negative"
        else printf "sd %.17g\n", sqrt(variance)
    }
    print "end"
    fflush()
}
