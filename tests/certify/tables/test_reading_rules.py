"""No cell is dropped, changed or reinterpreted in silence. In these tables, | ends a line."""

from fractions import Fraction

import pytest


def text(table):
    return table.replace("|", "\n").replace("¦", "|") + "\n"


# The table, the flags, the mean, and what the notes say.
CLEAR = [
    ("rate|12,5%|7,5%|30,9%", "", "509/30", "12,5% in rate is read as 12.5: % means per cent"),
    ("rate|12%|7.5 %|0", "--percent fraction", "0.065", "12% in rate is read as 0.12"),
    ("rate|12%|0.5", "--percent points", "6.25", "per cent"),
    (
        "y|$1,200.50|$300|-$0.50",
        "",
        "500",
        "$1,200.50 in y is read as 1200.5, without its currency",
    ),
    ("y|$1,200|$1,300", "", "1250", "$1,200 in y is read as 1200"),
    ('a,y|p,"$ 1,200.50"|q,"$ (200.50)"|r,500', "", "500", "(200.50) in y is read as -200.5"),
    ("a;y|p;1.200,50 €|q;-200,50 €", "", "500", "without its currency sign"),
    ("y|(5.25)|7.25|1", "", "1", "(5.25) in y is read as -5.25, as in accounts"),
    ("y|5.25-|7.25|1", "", "1", "5.25- in y is read as -5.25"),
    ("y|0x1.8p1|-0X.8P+0|0x1p-60", "", (Fraction(5, 2) + Fraction(1, 2**60)) / 3, ""),
    ("39, State-gov, 77516|50, Private, 83311|38, Private, 215646", "--column 1", "127/3", ""),
    ("mpg\twt|Mazda\t21\t2.6|Datsun\t23\t2.3|Valiant\t19\t3.4", "--column mpg", 21, "row labels"),
    (
        '"Source","W",||"Country","2019","2020",|"A","1.5","2",|"B","2.5","4",',
        "--column 2",
        2,
        "years",
    ),
    ("site,y|" + "a,NA|" * 700 + "a,1|a,2|b,6", "--drop-missing", 3, ""),
    ("id,depth,temp|,m,°C|a,1,5|b,3,7", "--column depth", 2, "line 2 skipped"),
    ("x,y|mm,mm|1,5|3,7", "--column y", 6, "line 2 skipped"),
    ("y|[kg/m³]|1|3", "", 2, "line 2 skipped"),
    ("x,y|1,2|,|3,4", "--column x", 2, "1 empty row skipped"),
    ("x,y|---,---|1,2|3,4", "--column x", 2, "1 ruled line"),
    ("x y|1 2|======|3 4", "--column x", 2, "1 ruled line"),
    ("y|315.7|-99.990|317.5|-99.99", "--missing=-99.99 --drop-missing", "316.6", "2 cells of y"),
    ("a;y|p;1,5|q;-99,0|r;2,5", "--missing -99 --drop-missing", 2, "1 cell of y taken as missing"),
    ("# name: x|# type: matrix|# rows: 2|# columns: 1| 1| 3", "--column x", 2, ""),
    ("Unnamed: 0,y|0,1|1,5", "", 3, ""),
    ("y|1|ND|oops|3", "--missing ND --missing oops --drop-missing", 2, "2 cells"),
    ("y|1|3|Source: a survey, 2020", "--drop-rows 4", 2, "left out, as asked by --drop-rows 4"),
]


@pytest.mark.parametrize(("table", "flags", "mean", "note"), CLEAR, ids=range(len(CLEAR)))
def test_where_the_evidence_is_clear_it_is_read_right_and_noted(solve, table, flags, mean, note):
    found = solve(text(table), flags)
    assert (found.mean, found.err) == (Fraction(mean), "")
    assert note in found.notes


# The table, the flags, the mean, the flag that the warning names, and the mean with that.
DOUBTFUL = [
    ("0|5|7|9|12", "", "6.6", "--header", "8.25"),
    ("0,1,2|5,3,8|4,4,1", "--column c2", "8/3", "--no-header", "8/3"),
    ("Land,2020|A,1500|B,2500|C,3800", "", 2455, "--header", 2600),
    ("450|0.5|0.25|0.75", "", "112.875", "--header", "0.5"),
    ("y|315.7|-99.99|317.5", "", "53321/300", "--missing=-99.99 --drop-missing", "316.6"),
    ("y|0|1500|300|-999", "", "200.25", "--missing=-999 --drop-missing", 600),
    ("y|31|9999|35", "", 3355, "--missing 9999 --drop-missing", 33),
    ("x\ty|1\t2.5\t9|2\t3.5\t8|3\t7\t7", "--column y", 8, "--no-row-labels", "13/3"),
    ("y|10|20|40|70", "", 35, "--drop-rows 5", "70/3"),
    ("y|70|10|20|40", "", 35, "--keep-rows 2", 35),
    ("y|10.25|21.5|37.75|44.13|28.41", "", "28.408", "--drop-rows 6", "28.4075"),
    ("firm,y|BP,300|Shell,400|Total,200", "", 300, "--keep-rows 4", 300),
    ("state,y|NY,3|OH,4|PA,8|SD,9", "", 6, "--keep-rows 5", 6),
    ("g,y|a,1|North total,9|b,2|c,4", "", 4, "--drop-rows 3", "7/3"),
    ("x,y|first,second|1,5|3,7", "--column y", 6, "--drop-rows 2", 6),
    ("country,a,b|Land,2019,2020|A,1.5,2.5|B,2.5,3.5", "--column a", "2023/3", "--drop-rows 2", 2),
    ("1|3||# next run|11|13", "", 7, "--drop-rows 4-", 2),
    ("name,n,share|a,1,25%|b,3,75%", "", 2, "--column n", 2),
    ("x,mass|1,12 kg|3,15 kg", "", 2, "--column x", 2),
    ("y|1.204|986|12.750", "", "333.318", "--decimal ,", 4980),
    ("g;y|a;1,204|b;986|c;12,750", "", "333.318", "--decimal .", 4980),
    ("name,age|Ann,25|Bob,28|Cy,23|Max,28", "", 26, "--keep-rows 5", 26),
    ("dept,y|Sales,12|IT,30|HR,9|Media,17", "", 17, "--keep-rows 5", 17),
    ("shop,y|A,10.4|B,20.4|C,30.2|,61.2", "", "30.55", "--drop-rows 5", "61/3"),
    ("state,y|US,3314|A,1402|B,1011|C,900", "", "1656.75", "--drop-rows 2", "3313/3"),
    ("g,5,20|a,11,26|b,31,47|c,52,9", "--column 2", "24.75", "--header", "94/3"),
    ("trace|1|3", "", 2, "--no-header --missing trace --drop-missing", 2),
]


@pytest.mark.parametrize(
    ("table", "flags", "mean", "cure", "cured"), DOUBTFUL, ids=range(len(DOUBTFUL))
)
def test_a_doubt_is_a_warning_that_names_its_flag(solve, table, flags, mean, cure, cured):
    found = solve(text(table), flags)
    assert found.mean == Fraction(mean)
    assert cure.split()[0] in found.err
    settled = solve(text(table), f"{flags} {cure}")
    assert (settled.mean, settled.err) == (Fraction(cured), "")


# The table, the flags, the place and the flags that the error names, and the mean with those.
WRONG = [
    ("country,2020|A,1.5|B,2.5|C,3.25", "", "line 1", "--header", "29/12"),
    ("Land,2020|A,15|B,25|C,32", "", "line 1", "--header", 24),
    ("2020|1.5|2.5", "", "line 1", "--header", 2),
    ("Run 7|Ort,1995,2020|A,1,2|B,3,5", "--column 2 --skip 1", "line 2", "--header", 2),
    ("400,410,420|.1,.2,.4|.3,.5,.6", "--column 1", "line 1", "--header", "0.2"),
    ("400.2,401.7,403.1|.1,.2,.4|.3,.5,.6", "--column 1", "line 1", "--header", "0.2"),
    ("id,height,2020|a,1,10|b,2,30", "--column 3", "line 1", "--header", 20),
    ("0,1|a,1|b,3", "", "line 1", "--header", 2),
    ("c,v,w|,2019,2020|A,1.5,2|B,2.5,3", "--column v", "line 2", "--drop-rows 2", 2),
    (
        "id,lead,zinc|A,ND,BDL|B,2,3|C,3,5|D,7,1",
        "--column lead",
        "line 2",
        "--missing ND --drop-missing",
        4,
    ),
    ("lead,zinc|trace,missing|2,3|4,5", "--column lead", "line 2", "--drop-rows 2", 3),
    ("id,a,b|A,low,high|B,2,3|C,4,5", "--column a", "line 2", "--drop-rows 2", 3),
    ("ND|1|3", "", "line 1", "--missing ND --drop-missing", 2),
    (
        "year,DJF|1880,***|1881,-.16|1882,.06",
        "--column DJF",
        "line 2",
        "--missing '***' --drop-missing",
        "-0.05",
    ),
    ("x,y|1,2|---,---|3,4|5,9", "--column x", "line 3", "--drop-missing", 3),
    ("x y|1 2|*** ***|3 4", "--column x", "line 3", "--missing '***' --drop-missing", 2),
    ("y|1|3|---", "", "line 4", "--drop-missing", 2),
    ("item,y|a,1|b,2|c,3|Total,6|SD,1", "", "line 5", "--drop-rows 5-6", 2),
    ("item,y|Total,6|a,1|b,2|c,3", "", "line 2", "--drop-rows 2", 2),
    ("item,y|a,1|b,2|c,3|Grand Total:,7", "", "line 5", "--drop-rows 5", 2),
    ("item,y|a,1|b,2|c,4|Mean,2.33", "", "line 5", "--drop-rows 5", "7/3"),
    ("item,y|a,1|b,2|c,4|StDev,1.53", "", "line 5", "--drop-rows 5", "7/3"),
    ("item;y|a;1,5|b;2|Summe;3,5", "", "line 4", "--drop-rows 4", "1.75"),
    ("item,y|a,1|b,2|,3", "", "line 4", "--drop-rows 4", "1.5"),
    ("item,y|a,1|b,2|c,6|,9|,3", "", "line 5", "--drop-rows 5-6", 3),
    ("y|12.5|7.25|3.1|22.85", "", "line 5", "--drop-rows 5", "457/60"),
    ("c,y|World,7801|A,1402|B,4319|C,2080", "", "line 2", "--drop-rows 2", "7801/3"),
    ("g,x,y|a,1,1|b,2,2|Total,,3", "--column x", "line 4", "--drop-rows 4", "1.5"),
    ("g,y|a,1.5|b,2.7|c,9.6|Mean,4.6|SD,4.37|LOD,0.1", "", "line 5", "--drop-rows 5-7", "4.6"),
    ("g,y|a,11|b,25|Total N,36|a,41|b,17|Total S,58", "", "line 4", "--drop-rows 4,7", "23.5"),
    ("g,y|a,1|a,4|Mean,2.5|b,5|b,8|Mean,6.5", "", "line 4", "--drop-rows 4,7", "4.5"),
    ("g,y|a,11|b,25|,36|c,41|d,17|,58|e,6", "", "line 4", "--drop-rows 4,7", 20),
    (",0.5,1|a,3.1,4.2|b,2.9,1.1", "--column 2", "line 1", "--header", 3),
    ("Sample ID,y|S0,clotted|S1,1.5|S2,2.5", "", "line 2", "--drop-rows 2", 2),
    ("g,y|a,1|b,2|Subtotal,3|c,4|d,5", "", "line 4", "--drop-rows 4", 3),
    ("year,y|2001,1|2002,3|Total,4", "--column year", "line 4", "--drop-rows 4", "2001.5"),
    ("s,y" + "|Total,3|m,1|f,2" * 5, "", "line 2", "--drop-rows Total", "1.5"),
    (
        "# name: x|# rows: 2| 1| 2|||# name: y|# rows: 2| 10| 20",
        "",
        "line 7",
        "--drop-rows 7-",
        "1.5",
    ),
    ("# name: x|# rows: 2| 1| 2|||# name: y|# rows: 2| 10| 20", "", "line 7", "--skip 6", 15),
    ("rate|12%|0.5", "", "line 3", "--percent fraction", "0.31"),
    ("a,b|p,1,5|q,3,7", "--column a", "line 1", "--row-labels", 2),
    ("x,y|1,2|3,4|Source: a, b, c", "--column x", "line 4", "--drop-rows 4", 2),
]


@pytest.mark.parametrize(("table", "flags", "place", "cure", "mean"), WRONG, ids=range(len(WRONG)))
def test_where_the_likely_reading_is_wrong_it_stops(solve, table, flags, place, cure, mean):
    found = solve(text(table), flags)
    assert found.code == 2
    assert place in found.err
    assert all(flag.strip() in found.err for flag in cure.replace(" --", "\0--").split("\0"))
    settled = solve(text(table), f"{flags} {cure}")
    assert (settled.mean, settled.err) == (Fraction(mean), "")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("y|$5|€7", "different units"),
        ("y|2|<0.1|3", "biases the result"),
        ("1.5 9.5 3.5 2.5 7.5|6.5 2.5 8.5 1.5 4.5|11.5", "ragged row"),
        ("# name: q|# type: double_range|# base, limit, increment|1 6 1", "only this range's ends"),
        ("y|$5|7%", "different units"),
        ("y|(5)|-7|3", "may not mean minus"),
        ("y|1|2|(-5)|3", "not a number"),
        ("y|1|2|(5|3", "not a number"),
        ("y|1|2|5-|3", "not a number"),
        ("y|1|2|0xFF|3", "not a number"),
    ],
)
def test_a_number_that_has_no_one_reading_is_refused(solve, table, cause):
    found = solve(text(table))
    assert (found.code, cause in found.err) == (2, True)


@pytest.mark.parametrize(
    "table",
    [
        "1|2|3",
        "y|1.5",
        "y|1.5|1.5",
        "y|1.234|2.345|3.456|5",
        "y|3|1|2",
        "y|1|1|2|4|8|16|32|64|128|256|512|1024|2048",
        "y|-2|1|1|0",
        "y|0|0|5|5",
        "y|97|98|99",
        "y|12|99|150|7",
        "y|10000000.2|10000000.1|10000000.3|10000000.1|10000000.3",
        "y|1999|2003|2010",
        "1999|2003|2010",
        "a,1|b,2|c,3",
        "g,y|Average,4|Good,9|Poor,1|Average,6|Good,8|Poor,2|Average,5",
        "test,y|Glucose,90|Total cholesterol,180|Urea,30",
        "stat,y|count,4|mean,2.5|std,1.29|min,1|max,4",
        "¦ g ¦ y ¦|¦---¦--:¦|¦ a ¦ 1 ¦|¦ b ¦ 5 ¦",
        "g    y|---  ---|a    1|b    5|---  ---",
        "date,y|2024-01-01,1|2024-01-02,5",
    ],
)
def test_a_clean_table_draws_no_remark(solve, table):
    found = solve(text(table))
    assert (found.code, found.err) == (0, "")
    assert found.notes in ("", "there is no header")


def test_a_percentage_is_a_predictor(solve):
    found = solve(text("x,rate,y|1,12%,3|2,7.5%,5|3,30%,4|4,1%,9"), "--response y", "linear")
    assert found.record["input"]["columns"]["predictors"] == ["x", "rate"]


@pytest.mark.parametrize(("one", "other"), [("North", "north"), ("1", "1.0"), ("a b", "a  b")])
def test_labels_that_are_alike_are_joined_only_if_asked(solve, one, other):
    table, roles = text(f"g,y|{one},1|{other},2|{other},3|x,4|x,9"), "--group g --response y"
    found = [
        solve(table, f"{roles} {how}", "anova") for how in ("", "--labels exact", "--labels loose")
    ]
    assert [(each["df_between"], "--labels loose" in each.err) for each in found] == [
        (2, True),
        (2, False),
        (1, False),
    ]


def test_a_blank_label_can_repeat_the_one_above(solve):
    table, roles = text("g,y|a,1|,2|,3|b,5|,7"), "--group g --response y"
    assert "--fill-down g" in solve(table, roles, "anova").err
    found = solve(table, f"{roles} --fill-down g", "anova")
    assert (found["ss_between"], found.notes.count("3 blank cells of g filled")) == (
        Fraction("19.2"),
        1,
    )


def test_a_label_in_two_encodings_is_pointed_out(solve):
    head, foot = "g,y\nsüd,1\nsüd,2\n", "süd,4\n"
    assert "partly UTF-8" in solve(head.encode() + foot.encode("cp1252")).err
    assert solve((head + foot).encode("cp1252")).err == ""


def test_only_a_label_that_is_also_a_span_of_lines_is_in_doubt(solve):
    table = text("g,y|5-6,1|2024-01-02,5|c,9|d,2|e,4")
    assert "is taken as lines" in solve(table, "--column y --drop-rows 5-6").err
    found = solve(table, "--column y --drop-rows 2024-01-02")
    assert (found.mean, found.err) == (4, "")


def test_rows_that_match_nothing_are_pointed_out(solve):
    assert "--drop-rows Totl matches no row" in solve("y\n1\n5\n", "--drop-rows Totl").err


def test_a_manifest_takes_the_same_settings_and_warns_too(cli, tmp_path):
    (tmp_path / "t.csv").write_text(text("g,y|a,1|b,-999|c,***|d,3|e,9999|Total,4"))
    keys = 'missing = [-999, "***"]\ndrop_rows = 7\ndrop_missing = true'
    (tmp_path / "m.toml").write_text(
        f'title = "t"\n[[sets]]\nfile = "t.csv"\nkind = "univariate"\n{keys}'
    )
    run = cli("release", tmp_path / "m.toml", "--out", tmp_path / "out")
    assert (tmp_path / "out/sets/t.csv").read_text() == "y\n1\n3\n9999\n"
    assert 'missing = ["9999"] and drop_missing = true' in run.err


@pytest.mark.parametrize(
    "command", ["compare", "audit numpy --suite", "generate univariate --out o --like"]
)
def test_every_command_that_reads_a_file_warns(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(text("y|315.7|-99.99|317.5"))
    run = cli(*command.split(), "t.csv", "--json")
    assert (run.code, run.err.count("warning: t.csv: -99.99")) == (0, 1)
