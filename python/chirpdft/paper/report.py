# SPDX-License-Identifier: GPL-3.0-or-later
"""The report: one HTML page that needs no other file."""

from __future__ import annotations

import base64
import html
from collections.abc import Iterable, Mapping

from ..simulation.link import SUBCARRIER_SPACING
from . import settings
from .claims.checks import BER
from .verdict import QUICK_NOTE, RULE, Check, Claim

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: auto; padding: 1rem;
       color: #222; background: white }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #bbb }
h3 { margin: 1.8rem 0 .3rem; font-size: 1.05rem }
img { display: block; max-width: 100%; margin: 1rem auto }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .2rem .5rem; border-top: 1px solid #ddd }
th { background: #f3f3f3 }
td + td { white-space: nowrap }
td:first-child { width: 100% }
a { color: #005a8c }
span { padding: 0 .4rem; border-radius: .2rem; white-space: nowrap }
.held { background: #cdeedd } .qualified { background: #ffe9b3 }
.failed { background: #f8cfc4 } .undecided { background: #e4e4e4 }
"""
_OUTCOMES = {True: ("passes", "held"), False: ("fails", "failed"), None: ("open", "undecided")}


class _Markup(str):
    """Text that is already HTML. All other text is escaped."""


def _tag(name: str, /, *children: str, **attributes: str) -> _Markup:
    listed = "".join(f' {k.rstrip("_")}="{html.escape(v)}"' for k, v in attributes.items())
    inner = "".join(c if isinstance(c, _Markup) else html.escape(c) for c in children)
    return _Markup(f"<{name}{listed}>" + (f"{inner}</{name}>" if children else ""))


def _row(cell: str, *values: str) -> _Markup:
    return _tag("tr", *(_tag(cell, value) for value in values))


def _badge(claim: Claim) -> _Markup:
    return _tag("span", claim.verdict.value, class_=claim.verdict.name.lower())


def _check_rows(heading: str, checks: Iterable[Check]) -> list[_Markup]:
    rows = []
    for check in checks:
        word, look = _OUTCOMES[check.passed]
        outcome = _tag("span", word, class_=look)
        rows.append(_row("td", check.what, check.measured, check.rule, outcome))
    return [_row("th", heading, "Measured", "Range", "Check"), *rows] if rows else []


def _section(name: str, claim: Claim) -> _Markup:
    rows = _check_rows("The claim itself", claim.checks)
    rows += _check_rows("Its wider reading", claim.wider)
    if claim.scope:
        rows += _check_rows(f"If {claim.scope.condition}", claim.scope.checks)
    return _tag(
        "section",
        _tag("h3", claim.statement, " ", _badge(claim)),
        *([_tag("p", claim.note)] if claim.note else []),
        _tag("table", *rows),
        id=name,
    )


def _method() -> list[str]:
    chirped, afdm, otfs = (
        case.waveform().parameters for case in (settings.CHIRPED, settings.AFDM, settings.OTFS)
    )
    length, bins = chirped["fft_len"], otfs["doppler_bins"]
    return [
        f"Unless a figure says otherwise: N = {length}, M = {chirped['dft_len']}, chirp rate 1/N, "
        f"QPSK, LMMSE with a known channel, subcarriers {SUBCARRIER_SPACING / 1e3:g} kHz apart, "
        f"and {settings.PATHS} equal Rayleigh paths a sample apart, with Doppler shifts uniform "
        f"within f = {settings.MAX_DOPPLER:g} Hz. Each symbol meets a new draw of the channel.",
        "Spectral efficiency is in bit/sample, which is bit/s/Hz at the chip rate. Neither it "
        "nor Eb counts the prefix.",
        "DFT-s-OFDM has two receivers. The usual one keeps its own M subcarriers; the other keeps "
        "all N, and so also what Doppler spreads between the combs.",
        f"The paper gives no parameters for AFDM. Here c1 = {afdm['c1'] * 2 * length:g}/(2N), "
        f"with a guard for fractional Doppler, and c2 = {afdm['c2']:.3g}, far below 1/(2N). "
        f"OTFS has {length // bins} delay bins and {bins} Doppler bins.",
        "With G the equaliser and H the channel that it undoes, output signal power is the "
        "diagonal of (GH)'GH and output noise power that of GG' times the noise variance, where "
        "' is the conjugate transpose. Output SNR is the ratio of their means over draws, not the "
        f"mean of their ratio. Checks of it are at Eb/N0 = {settings.SHOWN_EBN0_DB} dB.",
        "Errors in one symbol share its fade, so intervals take the draws as trials, not the "
        f"bits. A lead or a loss is a difference in the Eb/N0 needed for a BER of {BER:g}. A "
        f"PAPR is the one that 1 symbol in {1 / settings.PAPR_SHARE:,.0f} exceeds.",
        RULE,
    ]


def render(
    claims: Mapping[str, Claim],
    pictures: Mapping[str, tuple[str, bytes]],
    run: str,
    quick: bool = False,
) -> str:
    """`pictures` holds each table's title and PNG; `run` says how the results were made."""
    title = "Chirped DFT-s-OFDM: the paper's claims, measured"
    summary = [
        _row("td", _tag("a", claim.summary, href=f"#{name}"), _badge(claim))
        for name, claim in claims.items()
    ]

    def sections(table: str | None) -> list[_Markup]:
        return [_section(name, claim) for name, claim in claims.items() if claim.table == table]

    figures = []
    for table, (caption, png) in pictures.items():
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        figures += [
            _tag("h2", caption),
            _tag("img", src=source, alt=caption),
            _tag("p", "Data: ", _tag("code", f"{table}.csv")),
            *sections(table),
        ]
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", name="viewport", content="width=device-width"),
        _tag("title", title),
        _tag("style", _Markup(_STYLE)),
    )
    body = _tag(
        "body",
        _tag("h1", title),
        _tag("p", f"Liu, Guan, González G. and Yanikomeroglu, arXiv 2408.06796. {run}"),
        *([_tag("p", _tag("strong", QUICK_NOTE))] if quick else []),
        _tag("table", _row("th", "Claim", "Verdict"), *summary),
        _tag("h2", "Method"),
        _tag("ul", *(_tag("li", text) for text in _method())),
        *sections(None),
        *figures,
    )
    return f"<!DOCTYPE html>\n{_tag('html', head, body, lang='en')}\n"
