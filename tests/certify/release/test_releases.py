import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import frictionless
import jsonschema
import numpy as np
import pytest

import certify
import strd
from certify.cli import main
from certify.generate.families import families
from certify.kinds.univariate import solve as univariate
from certify.release.schema import schema_text
from certify.values.value import Exact
from tests.samples import NONLINEAR_DAT, require

HERE = Path(__file__).parent
MANIFEST = HERE / "sources/manifest.toml"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    out = tmp_path_factory.mktemp("release") / "original"
    assert main(["release", str(MANIFEST), "Wampler1", "Misra1a", "--out", str(out)]) == 0
    return out


@pytest.fixture
def release(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "release"))


def repair_checksums(folder):
    """As a forger would, in both files that have them."""

    def digests():
        files = sorted(p for p in folder.rglob("*") if p.is_file() and p.name != "SHA256SUMS")
        return {
            p.relative_to(folder).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest()
            for p in files
        }

    package = json.loads((folder / "datapackage.json").read_text())
    for resource in package["resources"]:
        resource["hash"] = f"sha256:{digests()[resource['path']]}"
        resource["bytes"] = (folder / resource["path"]).stat().st_size
    (folder / "datapackage.json").write_text(json.dumps(package))
    (folder / "SHA256SUMS").write_text("".join(f"{d}  {name}\n" for name, d in digests().items()))


def failures(cli, folder, *flags):
    run = cli("verify", folder, "--json", *flags)
    assert run.code == bool(run.json["failures"])
    return run.json["failures"]


def test_a_release_of_format_1_still_verifies(cli):
    """Never rebuild this folder: it stands for what users have stored."""
    assert json.loads((HERE / "format-1/release.json").read_text())["version"] == 1
    assert failures(cli, HERE / "format-1", "--cross-check") == []
    assert len(certify.cases(HERE / "format-1")) == 8
    stored = (HERE / "format-1/sets/sample.json").read_text()
    assert certify.Certificate.from_json(stored, reading="decimal")["mean"].digits(3) == "5.18e+0"


def test_repaired_checksums_alone_are_no_failure(cli, release):
    repair_checksums(release)
    assert failures(cli, release, "--cross-check") == []


def next_digit(match):
    return match[1] + str((int(match[2]) + 1) % 10)


@pytest.mark.parametrize(
    ("files", "pattern", "new", "message"),
    [
        (
            "sets/sample.json",
            r'("sd": \{\s+"value": "[\d.]+)(\d)(?=e)',
            next_digit,
            "sample: sd, decimal: digit 30 is stated as",
        ),
        (
            "sets/curve.json",
            r'("binary64".*?"half": \{\s+"value": "[\d.]+)(\d)(?=e)',
            next_digit,
            "curve: half, binary64: digit 30",
        ),
        (
            "sets/Misra1a.dat",
            r"(Residual Sum of Squares: [\d.]+)(\d)(?=E)",
            next_digit,
            "Misra1a: rss: digit 30",
        ),
        (
            "sets/components.dat",
            r"(loading_2_1: -?[\d.]{6})(\d)",
            next_digit,
            "components: loading_2_1: digit 6",
        ),
        ("sets/line.json", r'("hex": "0x1\.)(\d)', next_digit, "its hex is"),
        ("sets/line.json", r'("double": "\d\.)(\d)', next_digit, "its double is"),
        ("sets/line.json", r'("fraction": ")(\d)', next_digit, "not the stated fraction"),
        ("sets/line.json", r'("k": ")(\d)', next_digit, "its K is not"),
        ("sets/curve.json", r'("enclosure": \[\s+"\d\.\d{40})(\d)', next_digit, "stated enclosure"),
        ("sets/curve.json", '"proved"', '"exact"', "stated to be exact"),
        ("sets/pairs.json", '"value": null', '"value": "0"', "proved to be undefined"),
        ("sets/line.csv", r"5\.5", "5.5000000001", "line: b0, decimal: digit"),
        ("sets/line.dat", r"  5\.5 ", "  5.6 ", "observation 3 of yield"),
        ("sets/sites.csv", "süd", "'=north", "sites: f, decimal"),
        ("sets/weighted.csv", r"0\.5", "0.25", "weighted: b1, decimal"),
        ("release.json", "two = 2", "two = 3", "curve: top, decimal"),
        ("release.json sets/curve.json", "two = 2", "two = 2.000001", "curve: top, decimal: digit"),
        ("sets/curve.json", "two = 2", "two = 3", "its problem is not"),
        ("sets/Misra1a.dat", r"\* x", "* x * x", "its model, starts or groups"),
        ("sets/line.dat", "lines 61 to", "lines 62 to", "not on the lines"),
        ("sets/line.json", '"status"', '"value": "9", "status"', "'value' is repeated"),
        ("sets/line.json", r"\}\s*$", "", "cut off or damaged"),
        ("sets/line.dat", r"B1 +\d", "B1:  9", "is not as the format has it"),
        ("sets/sample.dat", "lag 1", "lag 2", "line 43 is not as the format has it"),
        ("sets/sample.json", '"k2": "0"', '"k2": "-5e+9"', "its K is not"),
        ("sets/sample.json", '"exact"', '"bounded", "radius": "1e+4"', "more can be proved"),
        ("sets/sample.json", '"exact"', '"bounded", "radius": "1e999999999"', "beyond the range"),
        ("sets/sample.json", '"exact"', '"exact", "radius": "1"', "is not bounded"),
        ("sets/sample.json", '"kind"', '"mean": "7", "kind"', "no part of the format"),
        ("datapackage.json", '"delimiter": ","', '"delimiter": "."', "does not describe"),
    ],
    ids=range(30),
)
def test_a_forgery_fails_although_its_checksums_hold(cli, release, files, pattern, new, message):
    for name in files.split():
        text, count = re.subn(
            pattern,
            new,
            (release / name).read_text(),
            count=1 if " " not in files else 0,
            flags=re.S,
        )
        assert count
        (release / name).write_text(text)
    repair_checksums(release)
    assert message in "\n".join(failures(cli, release))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: (r / "sets/line.csv").unlink(), "sets/line.csv is missing"),
        (lambda r: (r / "SHA256SUMS").unlink(), "SHA256SUMS is missing"),
        (lambda r: (r / "sets/notes.txt").touch(), "sets/notes.txt is extra"),
        (lambda r: os.truncate(r / "sets/line.csv", 30), "changed or cut off"),
        (lambda r: (r / "README.md").write_text("other"), "README.md does not match"),
        (
            lambda r: (r / "SHA256SUMS").write_text(f"{'0' * 64}  ../outside\n"),
            "SHA256SUMS, line 1",
        ),
        (
            lambda r: (
                (r / "sets/line.csv").rename(r / "../x")
                and (r / "sets/line.csv").symlink_to("../../x")
            ),
            "is a link",
        ),
    ],
    ids=range(7),
)
def test_a_damaged_folder_is_explained(cli, release, damage, message):
    damage(release)
    assert message in "\n".join(failures(cli, release))
    assert cli("compare", release).code == 1


@pytest.mark.parametrize(
    ("old", "new", "code", "message"),
    [
        ('"version": 3', '"version": 6', 2, "version 6"),
        ('"sets/line.csv"', '"../../line.csv"', 1, "not allowed"),
        ('"name": "line"', '"name": "../line"', 1, "not allowed"),
        ('"digits": 30', '"digits": "30"', 1, "its digits cannot be"),
        ('"data": "sets/line.csv",', "", 1, "'data' is missing"),
        ('"sets": [', '"sets": [[', 1, "cut off or damaged"),
    ],
)
def test_an_index_that_cannot_be_used(cli, release, old, new, code, message):
    (release / "release.json").write_text((release / "release.json").read_text().replace(old, new))
    run = cli("verify", release)
    assert run.code == code
    assert message in run.err


def test_k_is_held_to_the_version_of_its_release(cli, tmp_path):
    cli("release", "Michelso", "--out", tmp_path / "out")
    for name, old, new in [
        ("release.json", '"version": 3', '"version": 1'),
        ("sets/Michelso.json", '"k_version": 2,', ""),
    ]:
        file = tmp_path / "out" / name
        file.write_text(file.read_text().replace(old, new))
    assert [f for f in failures(cli, tmp_path / "out") if "skewness, decimal: its K is not" in f]


def test_the_second_opinion_catches_a_faulty_solver(cli, tmp_path, monkeypatch):
    sound = univariate._Sample.value

    def faulty(self, name):
        value = sound(self, name)
        return Exact(value.rational * (10**28 + 1) / 10**28) if name == "excess_kurtosis" else value

    monkeypatch.setattr(univariate._Sample, "value", faulty)
    cli("release", "Michelso", "--out", tmp_path / "out")
    assert failures(cli, tmp_path / "out") == []
    assert "excess_kurtosis: mpmath gives" in failures(cli, tmp_path / "out", "--cross-check")[0]


@pytest.mark.slow
def test_the_whole_strd_cross_checks_and_reads_back(cli, tmp_path):
    assert cli("release", "strd", "--out", tmp_path / "strd", "--jobs", 2).code == 0
    assert failures(cli, tmp_path / "strd", "--cross-check", "--jobs", 2) == []
    for path in (tmp_path / "strd/sets").glob("*.dat"):
        ours, nists = strd.read_dat(path), strd.load(path.stem)
        assert (ours.published.keys(), ours.difficulty) == (
            nists.published.keys(),
            nists.difficulty,
        )
        assert np.array_equal(
            np.loadtxt(path, skiprows=60, ndmin=2).T, np.array(list(nists.columns.values()), float)
        )
    # The lines that SciPy's and lmfit's harnesses read.
    assert (
        float((tmp_path / "strd/sets/SmLs09.dat").read_text().splitlines()[40].split()[-1]) == 2001
    )
    assert (tmp_path / "strd/sets/ENSO.dat").read_text().splitlines()[40].split()[:4] == [
        "b1",
        "=",
        "11",
        "10",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("family", families())
def test_every_family_cross_checks(cli, tmp_path, family):
    settings = ["--set", "last=100"] if family.endswith("-length") else []
    settings += ["--set", "n=8"] if family.startswith(("rolling", "ewm")) else []
    words = "--set", "steps=4", *settings, "--replicates", 1, "--out", tmp_path / "out"
    assert cli("release", family, *words).code == 0
    assert failures(cli, tmp_path / "out", "--cross-check") == []


@pytest.mark.slow
def test_the_same_bytes_anywhere(tmp_path):
    for name, zone, language, jobs in [
        ("a", "UTC", "C", "1"),
        ("b", "Pacific/Apia", "C.UTF-8", "2"),
    ]:
        folder = Path(shutil.copytree(MANIFEST.parent, tmp_path / name))
        source = "manifest.toml" if name == "a" else str(folder / "manifest.toml")
        command = [
            sys.executable,
            "-m",
            "certify",
            "release",
            source,
            "pca-spectrum",
            "--out",
            "r.zip",
            "--jobs",
            jobs,
        ]
        environment = os.environ | {"TZ": zone, "LC_ALL": language, "PYTHONHASHSEED": jobs}
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    assert (tmp_path / "a/r.zip").read_bytes() == (tmp_path / "b/r.zip").read_bytes()


def test_an_archive(cli, release, tmp_path):
    archive = tmp_path / "r.zip"
    assert cli("release", "NumAcc1", "--out", archive).code == 0
    assert "add --force" in cli("release", "Norris", "--out", archive).err
    assert cli("release", "Norris", "--out", archive, "--force").code == 0
    assert [case.name for case in certify.cases(archive)] == ["Norris"]
    with zipfile.ZipFile(archive, "a") as opened:
        opened.writestr("../outside", "x")
    assert failures(cli, archive) == ["../outside is extra: it is no part of the release"]
    assert "did not write" in cli("release", "Norris", "--out", archive, "--force").err
    os.truncate(archive, 500)
    assert "cut off" in cli("verify", archive).err
    assert (
        failures(cli, shutil.make_archive(tmp_path / "by-hand", "zip", tmp_path, release.name))
        == []
    )


def test_a_kill_leaves_the_old_release_whole(cli, release):
    script = (
        "import os, sys; from certify.cli import main; from certify.release import front_matter;"
        "front_matter.readme = lambda *_: os.kill(os.getpid(), 9); main(sys.argv[1:])"
    )
    killed = subprocess.run(
        [sys.executable, "-c", script, "release", "Norris", "--out", release, "--force"],
        check=False,
    )
    assert killed.returncode == -9
    assert failures(cli, release) == []


def test_other_tools_accept_it(original):
    assert frictionless.validate(str(original / "datapackage.json")).valid
    schema = json.loads(schema_text())
    for path in [
        original / "release.json",
        *original.glob("sets/*.json"),
        HERE / "format-1/release.json",
    ]:
        jsonschema.validate(json.loads(path.read_text()), schema)
    assert "\\<b\\>small" in (original / "README.md").read_text()
    require(shutil.which("sha256sum"), "sha256sum is not installed")
    subprocess.run(["sha256sum", "--check", "--quiet", "SHA256SUMS"], cwd=original, check=True)


def test_r_reads_the_data(original):
    require(shutil.which("Rscript"), "R is not installed: apt-get install r-base-core")
    script = (
        'a <- read.table("Misra1a.dat", skip = 60); b <- read.csv("Misra1a.csv");'
        "cat(all(a == b), dim(b))"
    )
    done = subprocess.run(
        ["Rscript", "-e", script], cwd=original / "sets", capture_output=True, text=True, check=True
    )
    assert done.stdout == "TRUE 14 2"


@pytest.mark.slow
def test_a_release_is_a_suite(cli, original):
    compared = cli("compare", original, "--json")
    audited = cli("audit", "numpy", "--suite", original, "--json")
    for run in (compared, audited):
        assert {"sample", "pairs", "line", "components", "Wampler1"} <= {
            s["dataset"] for s in run.json["scores"]
        }
        assert "weighted is left out" in run.err
    weighted = next(case for case in certify.cases(str(original)) if case.name == "weighted")
    assert weighted.weights.tolist() == [1, 2, 0.5, 3, 1]


def test_one_file_in_nists_format(cli, original, tmp_path):
    for path in original.glob("sets/*.dat"):
        assert cli("verify", path).code == 0, path
    (tmp_path / "mine.dat").write_text(
        NONLINEAR_DAT.replace("DanWood", "Mine").replace("5.0000000000E-01", "1.5000000000E+00")
    )
    run = cli("verify", tmp_path / "mine.dat", "--cross-check")
    assert run.code == 1
    assert "DIFFERS Mine: b1 is 0.5, published as 1.5000000000" in run.out


def test_nists_own_files_verify_and_a_corrected_mirror_does_not(cli, nist_dir, tmp_path):
    assert cli("verify", next(nist_dir.rglob("Rat43.dat"))).code == 0
    text = next(nist_dir.rglob("Roszman1.dat")).read_text()
    (tmp_path / "m.dat").write_text(text.replace("2.0196866396E-01", "1.20196866396E-0"))
    assert cli("verify", tmp_path / "m.dat").code == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name = "line"', 'name = "../line"', "cannot name a set"),
        ('name = "line"', 'name = "SAMPLE"', "two sets are called"),
        (
            "predictors",
            "predictor",
            "set 4: there is no key 'predictor' here; did you mean predictors?",
        ),
        ('version = "1.0"', "version = 1", "version must be text"),
        ("CC0-1.0", "free for all", "SPDX"),
        ('column = "yield"', "", "name one with column"),
        ('"trial.csv"', '"gone.csv"', "gone.csv: No such file"),
        ("[[sets]]", "[[sets]", "not TOML"),
        ("title =", "format = 2\ntitle =", "its format is 2"),
    ],
)
def test_a_bad_manifest_is_explained(cli, tmp_path, old, new, message):
    folder = Path(shutil.copytree(MANIFEST.parent, tmp_path / "in"))
    (folder / "manifest.toml").write_text(MANIFEST.read_text().replace(old, new))
    run = cli("release", folder / "manifest.toml", "--out", tmp_path / "out")
    assert (run.code, (tmp_path / "out").exists()) == (2, False)
    assert message in run.err


def test_parameters_cannot_change_names_in_a_dat_file(cli, release):
    path = release / "sets/Misra1a.dat"
    path.write_text(re.sub(r"\bb([12])\b", lambda b: f"b{3 - int(b[1])}", path.read_text()))
    repair_checksums(release)
    assert "is not as the format has it" in "\n".join(failures(cli, release))


def test_a_path_through_a_missing_folder_replaces_nothing(cli, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/thesis.txt").write_text("kept")
    assert cli("release", "Norris", "--out", tmp_path / "gone/../mine").code == 2
    assert (tmp_path / "mine/thesis.txt").read_text() == "kept"


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("a--b\n1\nNA\n2\n", "column a--b: a value is missing (NA); drop_missing = true leaves"),
        ("x;y\n1.234;1\n2.345;2\n", 'decimal = "." or decimal = ","'),
        ("2019;2020\n1;2\n3;4\n5;6\n", "add header = true or header = false"),
    ],
)
def test_a_manifest_is_advised_in_its_own_keys(cli, tmp_path, content, advice):
    (tmp_path / "t.csv").write_text(content)
    (tmp_path / "m.toml").write_text(
        'title = "t"\n[[sets]]\nfile = "t.csv"\nkind = "univariate"\ncolumn = "1"\n'
    )
    run = cli("release", tmp_path / "m.toml", "--out", tmp_path / "out")
    assert run.code == 2
    assert advice in run.err
