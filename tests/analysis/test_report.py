"""episweep-report, on every kind of result, and its page in a browser."""

import html
import json
import re
import subprocess

import episweep
import pytest
from analysis_studies import CAMPAIGN, FAILING, FULL, GRID, SAMPLED, SIR, SIS, unfinished_copy
from conftest import need
from episweep.engine import call
from episweep.report.command import main

NO_CURVES = {"store.trajectories": False, "analysis.local": []}


@pytest.fixture
def report(tmp_path, capfd):
    """Returns the page's words, with each figure as its caption."""

    def write(*arguments):
        paths = [str(getattr(item, "path", item)) for item in arguments]
        assert main([*paths, "-o", str(tmp_path / "report.html")]) == 0
        assert "warning" not in capfd.readouterr().err
        page = (tmp_path / "report.html").read_text()
        assert page.count("<figure>") == page.count('src="data:image/png') and len(page) < 5e6
        words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page.split("<body>")[1])).split())
        assert not re.search(r"\b(nan|None)\b", words)
        return words

    return write


@pytest.mark.parametrize(
    "design, introduction",
    [
        ({"method": "random"}, "PRCC runs from"),
        ({"method": "qmc", "samples": 256}, "PRCC runs from"),
        ({"method": "sobol", "samples": 256, "second_order": True}, "The strongest pairs for R0"),
        ({"method": "efast", "samples": 129}, "S1 is the share"),
        ({"method": "morris", "samples": 40}, "μ* is the mean change"),
    ],
)
def test_every_design_finds_the_input_that_matters(report, design, introduction):
    words = report(episweep.run(SAMPLED, set={"design": design} | NO_CURVES))
    assert re.search(r"It depends (most|almost entirely) on β \(contact rate\)", words)
    assert introduction in words and not re.search("then on[^.]*spare", words)


def test_a_grid_gets_a_map(report):
    words = report(episweep.run(GRID, set=NO_CURVES))
    assert "R0 over β and gamma" in words and "of grid points" in words


def test_a_long_design_from_a_file_is_not_copied_into_the_page(report, tmp_path):
    (tmp_path / "rows.csv").write_text("gamma\n" + "".join(f"{2 + i / 7}\n" for i in range(3000)))
    design = {"method": "file", "path": tmp_path / "rows.csv"}
    words = report(episweep.run(SIR, set={"design": design} | NO_CURVES))
    assert "R0 is below 1 in all runs" in words
    assert "too long to show whole" in words and len(words) < 9000


def test_one_run_is_reproduced_by_the_study_in_the_page(report, tmp_path):
    words = report(episweep.run(SIR), "--figures", tmp_path / "figures")
    assert "Findings R0 is 3: above 1" in words
    assert "dI/dt β * S * I / N - gamma * I" in words
    page = (tmp_path / "report.html").read_text()
    study = html.unescape(re.search('<pre class="study">(.*?)</pre>', page, re.S)[1])
    assert episweep.run(study).outputs["R0"].item() == pytest.approx(3)
    for kind, start in (("pdf", b"%PDF"), ("png", b"\x89PNG")):
        files = list(tmp_path.glob(f"figures/*.{kind}"))
        assert len(files) == page.count("<figure>")
        assert all(file.read_bytes().startswith(start) for file in files)


def test_one_sample_claims_no_spread(report):
    words = report(episweep.run(SAMPLED, set={"design.samples": 1}))
    assert "1 sample of 3 inputs" in words and "95%" not in words


def test_forty_inputs_with_no_states(report):
    names = [f"x{i}" for i in range(40)]
    text = "[parameters]\n" + "".join(f"{name} = 1\n" for name in names)
    text += "[inputs]\n" + "".join(
        f'{n} = {{ dist = "normal", mean = 1, sd = 1 }}\n' for n in names
    )
    text += f'[design]\nsamples = 500\n[outputs]\ny = "{" + ".join(names)} - 9 * x17 + 4 * x3"'
    words = report(episweep.run(text))
    assert "It depends most on x17, then on x3" in words and "falls with x17" in words
    assert "R0" not in words


def test_failed_runs_are_counted_and_explained(report):
    words = report(episweep.run(FAILING, set=NO_CURVES))
    assert "Findings 20 of 100 runs failed (20%)" in words
    assert "Where the failed runs lie" in words and "episweep simulate study.toml --sample" in words


def test_a_file_with_no_successful_run(report, tmp_path):
    with pytest.raises(episweep.Error, match="every run failed"):
        episweep.run(FAILING, tmp_path / "bad.h5", set={"inputs.rate": {"min": 2, "max": 3}})
    assert "Every run failed" in report(tmp_path / "bad.h5")


@pytest.mark.parametrize("done", [0, 50])
def test_an_unfinished_file_says_so_first(report, tmp_path, done):
    result = episweep.run(SAMPLED, set={"analysis.local": []})
    words = report(unfinished_copy(result.path, tmp_path / "cut.h5", done))
    assert f"Findings This file is unfinished: {done} of 200 runs" in words
    assert "Global sensitivity" not in words and ("Its median" in words) == (done > 0)


def test_several_files_and_a_shard(report, tmp_path):
    (tmp_path / "sir.toml").write_text(SAMPLED)
    shard = tmp_path / "shard.h5"
    call(["run", str(tmp_path / "sir.toml"), "--shard=1/3", f"--output={shard}"])
    words = report(episweep.run(SIR, set={"name": "single"}), shard)
    assert "The studies compared" in words and "one shard of 3" in words


def test_a_strategy_and_branches_of_equilibria(report, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "campaign.toml").write_text(CAMPAIGN)
    (tmp_path / "sis.toml").write_text(SIS)
    call(["optimize", "campaign.toml", "--output=campaign.h5"])
    call(["equilibria", "sis.toml", "--vary=beta=0.2:3", "--output=branches.csv"])
    words = report("campaign.h5", "branches.csv")
    assert "The optimal strategy varies u over time. Its aim is to minimize cost" in words
    assert "The strategy" in words and "Equilibria as beta varies" in words


def test_the_best_and_the_worst_scenario_are_named(report):
    scenarios = "".join(f"[scenarios.g{rate}]\ngamma = {rate}\n" for rate in (1, 3, 2))
    words = report(episweep.run(SIR + scenarios, set=NO_CURVES))
    assert "lowest in g3 (0.5) and highest in g1 (1.5)" in words


def test_only_an_earlier_report_is_replaced(tmp_path, capsys):
    result = episweep.run('[parameters]\nx = 1\n[outputs]\ny = "x"\n[analysis]\nlocal = []')
    source, page = str(result.path), tmp_path / "thesis.html"
    page.write_text("precious")
    assert main([source, "-o", str(page)]) == 2
    assert page.read_text() == "precious" and "--force" in capsys.readouterr().err
    assert main([source, "-o", source, "--force"]) == 2
    assert main([source, "-o", str(page), "--force"]) == 0
    assert main([source, "-o", str(page), "--title", "Again"]) == 0
    assert main([str(tmp_path / "none.h5"), "-o", str(page)]) == 2
    assert "<h1>Again</h1>" in page.read_text()


# Loads the report in frames of two widths, and writes what it measures into its own body.
_MEASURE = """<meta charset="utf-8"><body><script>
const seen = {};
for (const width of [360, 1280]) {
  const frame = Object.assign(document.createElement("iframe"), {width, src: "report.html"});
  frame.onload = () => {
    const page = frame.contentDocument, right = page.documentElement.clientWidth;
    const all = [...page.body.querySelectorAll("*")];
    seen[width] = {
      heading: page.querySelector("h1").textContent,
      scripts: page.scripts.length,
      outside: [...page.querySelectorAll("[src], link")].filter(e => !/^data:/.test(e.src)).length,
      images: [...page.images].map(image => image.naturalWidth > 0 && image.width > 150),
      overflowing: all.filter(e => e.getBoundingClientRect().right > right + 1 ||
          (e.clientWidth > 0 && e.scrollWidth > e.clientWidth + 1)).map(e => e.tagName),
    };
    document.body.dataset.seen = JSON.stringify(seen);
  };
  document.body.append(frame);
}
</script>"""


def test_the_page_fits_a_phone_and_a_desktop_with_names_as_text(report, tmp_path):
    need("chromium")
    name = "<script>alert(1)</script> & $x$"
    odd = {"name": name, "parameters.gamma.description": "</td><img src=x> " + "long" * 40}
    words = report(episweep.run(FULL.replace("more care", "<b>care</b> $5"), set=odd))
    assert "In <b>care</b> $5 it is typically" in words
    (tmp_path / "measure.html").write_text(_MEASURE)
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--dump-dom"]
    browser += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    browser += ["--allow-file-access-from-files", f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.check_output([*browser, (tmp_path / "measure.html").as_uri()], text=True)
    seen = json.loads(html.unescape(re.search('data-seen="([^"]*)"', shown)[1]))
    assert set(seen) == {"360", "1280"}
    for view in seen.values():
        assert view["heading"] == name
        assert (view["scripts"], view["outside"], view["overflowing"]) == (0, 0, [])
        assert len(view["images"]) > 10 and all(view["images"])


PLAIN = """
parameters = { a = 0.5, b = 0.5, c = 0.5 }
inputs.c = { dist = "uniform", min = 0, max = 1 }
design.shares = [{ inputs = ["a", "b"], alpha = [1, 1] }]
analysis.local = []
"""


def test_shares_are_ranked_without_prcc_or_as_one(report):
    study = PLAIN + 'outputs.y = "5*a + c"'
    with pytest.warns(UserWarning, match="depend on each other"):
        words = report(episweep.run(study))
    assert "The inputs a and b depend on each other" in words and "a share of a + b = 1" in words
    design = {"method": "sobol", "samples": 256, "second_order": True}
    assert re.search("depends [a-z ]+ on a.b", report(episweep.run(study, set={"design": design})))


def test_a_rare_event_has_no_ranking(report):
    design = {"method": "sobol", "samples": 256}
    words = report(episweep.run(PLAIN + 'outputs.y = "c > 0.99"', set={"design": design}))
    assert "The indices of y have no intervals" in words and "depends most" not in words


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_large_solver_error_and_a_deep_trough_come_first(report):
    study = """
    states = { I = 100, R = 0 }
    flows = { "-> I" = "t * I", "I -> R" = "6 * I" }
    time.end = 12
    outputs.last = "final(I)"
    """
    assert "Findings In this run a wave grows" in report(episweep.run(study))
    words = report(episweep.run(study, set={"solver.dt": 0.2}))
    assert re.search(r"Findings The solver's error in last is too large.*solver.dt = 0.0", words)
