import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from ecostab.plots.text.seven_bit import spell_out, to_ascii


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("╭─┬─╮│┃└═", "+-+-+||+="),
        ("━━╸──", "===--"),
        ("█▌░ ⠤⠤⡇", "#|: --|"),
        ("← ↑ ↓ → ▸ ▾", "< ^ v > > v"),
        ("σ² ρ αᵢⱼ −1", "s2 r aij -1"),
        ("Akçay e\u0301 Ørsted", "Akcay e Orsted"),
        ("生a", "??a"),
    ],
)
def test_lookalikes(text, expected):
    assert to_ascii(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/σ ± 0.1", "1/sigma +/- 0.1"),
        ("σ² ≤ 10⁻³", "sigma^2 <= 10^-3"),
        ("dNᵢ/dt = rᵢNᵢ(1 − ΣαᵢⱼNⱼ)", "dN_i/dt = r_i N_i(1 - sum alpha_ij N_j)"),
        ("σ√(SC), Re λ, Δt, 5 µs", "sigma sqrt(SC), Re lambda, Delta t, 5 mu s"),
        ("Qian & Akçay · 2020…", "Qian & Akcay - 2020..."),
    ],
)
def test_spelling_out(text, expected):
    assert spell_out(text) == expected


@settings(derandomize=True, database=None, deadline=None)
@given(st.text(st.characters(exclude_categories=["Cc"])))
@example("👩‍🔬 ❤️ 👍🏽")
def test_any_text_becomes_ascii_and_keeps_its_width(text):
    assert to_ascii(text).isascii()
    assert len(to_ascii(text)) == cell_len(text)
    assert spell_out(text).isascii()
