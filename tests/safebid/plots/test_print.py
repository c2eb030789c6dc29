"""Figures that are fit for a paper, in the user's own style if they have one."""

import pickle
import shutil
import subprocess

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.text import Text

import safebid as sb

COLUMN = 3.3  # inches
VALUES = sb.Valuation([6, 4, 3, 1, 1])
HISTORY = sb.History([sb.Round("9x4,5.5", 5), sb.Round("2x5", 5)], origin="synthetic")


def bids(ax=None):
    return sb.plot_bids(VALUES, "6x1,3x4", HISTORY, ax=ax)


def regret(name="hedge"):
    return sb.plot_regret({name: sb.simulate(sb.Hedge(VALUES, 2, seed=0), HISTORY)})


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.parametrize(
    "save",
    [
        lambda path: sb.save_figure(bids(), path),
        lambda path: bids().figure.savefig(path),
        lambda path: bids(Figure().subplots()).figure.savefig(path),
        lambda path: pickle.loads(pickle.dumps(bids().figure)).savefig(path),
    ],
)
def test_a_pdf_has_no_type_3_font(save, tmp_path):
    save(tmp_path / "figure.pdf")
    content = (tmp_path / "figure.pdf").read_bytes()
    assert b"/Type3" not in content
    assert b"/CIDFontType2" in content
    assert matplotlib.rcParams["pdf.fonttype"] == 3


def test_a_pdf_of_several_pages_is_what_matplotlib_alone_would_write(tmp_path):
    figure = bids(Figure().subplots()).figure
    for name in ("ours", "plain"):
        with PdfPages(tmp_path / name, metadata={"CreationDate": None}) as pages:
            pages.savefig(figure)
        vars(figure).pop("savefig", None)
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "plain").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        bids,
        regret,
        lambda: sb.plot_backtest(VALUES, HISTORY, "6x5"),
        lambda: sb.plot_ladder(sb.ladder(VALUES, HISTORY, 1)),
        lambda: sb.plot_hard_instance(sb.hard_instance("both", 2, 3, delta="1/10")),
    ],
)
def test_text_is_legible_in_a_column_and_on_the_page_and_no_legend_covers_the_data(draw):
    figure = draw().figure
    figure.draw_without_rendering()
    smallest = min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text())
    assert smallest * COLUMN / figure.get_figwidth() > 6.4
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)
    legends = [ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()]
    assert not any(box.overlaps(ax.bbox) for box in legends for ax in figure.axes)


def test_title_and_legend_stay_on_a_small_figure_that_has_no_layout_engine():
    ax = bids(Figure(figsize=(COLUMN, 2.6)).subplots())
    drawn = ax.get_tightbbox()
    assert 0 <= round(drawn.y0) < drawn.y1 <= ax.figure.bbox.height


def test_a_users_style_is_followed_and_left_unchanged():
    own = {"font.size": 14, "figure.figsize": (8, 3), "axes.prop_cycle": "cycler(color=['m', 'c', 'y'])"}
    with matplotlib.rc_context(own):
        before = dict(matplotlib.rcParams)
        ax = sb.plot_backtest(VALUES, HISTORY, "6x5")
        assert dict(matplotlib.rcParams) == before
    assert tuple(ax.figure.get_size_inches()) == (8, 3)
    assert same_color(ax.lines[0].get_color(), "y")
    assert ax.spines["top"].get_visible()
    assert not any(line.get_visible() for line in ax.get_ygridlines())
    assert ax.figure.axes[1].get_legend().texts[0].get_fontsize() == 14


def test_an_svg_is_written(tmp_path):
    sb.save_figure(bids().figure, tmp_path / "figure.svg")
    assert "<svg" in (tmp_path / "figure.svg").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_a_pgf_file_compiles_whatever_its_labels(tmp_path):
    if subprocess.run(["kpsewhich", "pgf.sty"], capture_output=True).returncode:
        pytest.skip("needs LaTeX's pgf package")
    ax = regret("R&D_1 #2 50% $5 δ")
    sb.save_figure(ax, tmp_path / "figure.pgf")
    assert ax.get_legend().texts[0].get_text() == r"R&D_1 #2 50% \$5 δ"
    document = r"\documentclass{article}\usepackage{pgf}\begin{document}\input{figure.pgf}\end{document}"
    (tmp_path / "paper.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]


def test_without_latex_a_pgf_file_is_refused_before_any_work(command, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "no LaTeX" in command("hard safety --out hard.json --plot hard.pgf", code=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    "place",
    [
        lambda: Figure().add_axes((0.2, 0.2, 0.7, 0.7)),
        lambda: Figure(figsize=(9, 5), layout="constrained").subfigures(1, 2)[1].subplots(),
        lambda: Figure(figsize=(9, 9), layout="tight").subplots(2, 2)[0, 1],
    ],
)
@pytest.mark.filterwarnings("error")
def test_panels_share_the_place_of_any_axes(place, tmp_path):
    ax = sb.plot_backtest(VALUES, HISTORY, "6x5", ax=place())
    sb.save_figure(ax, tmp_path / "figure.svg")
    below = ax.figure.axes[-1]
    assert below.bbox.y1 <= ax.bbox.y0
    assert below.bbox.x0 == pytest.approx(ax.bbox.x0)
