# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code against other encoders' answers, its parity matrix, and belief propagation."""

import functools
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import Constellation, Ldpc
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import sparse, special

DATA = Path(__file__).parents[1] / "data"
SHIFTS = np.loadtxt(DATA / "ldpc-base-graphs.txt", int)
ANSWERS = np.loadtxt(DATA / "ldpc-known-answers.txt", object).tolist()
# Each lifting size, and its set.
SETS = {
    least << power: index
    for index, least in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if least << power <= 384
}
INFO_COLUMNS, COLUMNS = {1: 22, 2: 10}, {1: 68, 2: 52}
# Information bits, coded bits, and the Eb/N0 at which 20 flooding iterations lose 1% of blocks.
BELIEF_PROPAGATION = [
    (2080, 4160, 1.42),
    (8000, 24000, 0.58),
    (8000, 16000, 1.20),
    (8000, 10666, 2.52),
]


@functools.cache
def parity_matrix(graph, z):
    table, t = SHIFTS[SHIFTS[:, 0] == graph], np.arange(z)
    rows = table[:, 1:2] * z + t
    columns = table[:, 2:3] * z + (t + table[:, 3 + SETS[z], None]) % z
    return sparse.csr_matrix((np.ones(rows.size, np.uint8), (rows.ravel(), columns.ravel())))


def most_info_bits(graph, z):
    """The longest block that section 5.2.2 lifts by z or less."""
    if graph == 1:
        return 22 * z
    spans = [(6, 0, 192), (8, 192, 560), (9, 560, 640), (10, 640, 3840)]
    return max(min(columns * z, most) for columns, above, most in spans if columns * z > above)


def sent_places(graph, z, info_bits):
    """The circular buffer: the code word less its first two columns and its fillers."""
    places = np.arange(2 * z, COLUMNS[graph] * z)
    return places[(places < info_bits) | (places >= INFO_COLUMNS[graph] * z)]


def random_bits(rng, *shape):
    return rng.integers(0, 2, shape, np.uint8)


def llrs(rng, coded, snr_db):
    """BPSK, or each half of QPSK, at this energy of a coded bit over N0."""
    mean = np.float32(4 * 10 ** (snr_db / 10))
    noise = rng.standard_normal(coded.shape, np.float32)
    return mean * (coded * np.float32(2) - 1) + np.sqrt(2 * mean) * noise


def block_errors(rng, code, ebn0_db, blocks):
    bits = random_bits(rng, blocks, code.info_bits)
    snr_db = ebn0_db + 10 * np.log10(code.info_bits / code.coded_bits)
    decoded, ok = code.decode(llrs(rng, code.encode(bits), snr_db))
    wrong = (decoded != bits).any(-1)
    assert not (wrong & ok).any()
    return wrong.sum()


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: "-".join(answer[:5]))
def test_known_answers(simd_target, answer):
    info_bits, coded_bits, graph, bits_per_symbol, rv, z = map(int, answer[:6])
    bits, coded = (np.unpackbits(bytearray.fromhex(text)) for text in answer[7:])
    code = Ldpc(info_bits, coded_bits, graph, bits_per_symbol)
    assert code.lifting_size == z
    assert_array_equal(code.encode(bits[:info_bits], rv), coded[:coded_bits])


@pytest.mark.parametrize("graph", [1, 2])
def test_every_lifting_size_meets_its_parity_checks_and_decodes(simd_target, rng, graph):
    assert len(SETS) == 51
    for z in SETS:
        for info_bits in (most_info_bits(graph, z), most_info_bits(graph, z) - 1):
            places = sent_places(graph, z, info_bits)
            code, bits = Ldpc(info_bits, len(places), graph), random_bits(rng, 2, info_bits)
            assert code.lifting_size == z
            word = np.zeros((2, COLUMNS[graph] * z), np.uint8)
            word[:, :info_bits], word[:, places] = bits, code.encode(bits)
            assert_array_equal(word[:, :info_bits], bits)
            assert not (parity_matrix(graph, z) @ word.T % 2).any(), z

            soft = llrs(rng, word[:, places], 0)
            assert ((soft > 0) != word[:, places]).any()
            decoded, ok = code.decode(soft)
            assert_array_equal(decoded, bits, f"Zc = {z}")
            assert ok.all(), z


@pytest.mark.parametrize("rv", range(4))
@pytest.mark.parametrize(("graph", "starts"), [(1, (0, 17, 33, 56)), (2, (0, 13, 25, 43))])
def test_each_version_reads_the_buffer_from_its_start(simd_target, rng, graph, starts, rv):
    bits, z = random_bits(rng, 700), Ldpc(700, 1, graph).lifting_size
    places = sent_places(graph, z, 700)
    buffer = Ldpc(700, len(places), graph).encode(bits)
    first = np.searchsorted(places, (2 + starts[rv]) * z)
    for coded_bits, bits_per_symbol in [(840, 1), (1404, 6), (8000, 8)]:
        code = Ldpc(700, coded_bits, graph, bits_per_symbol)
        read = buffer.take(first + np.arange(coded_bits), mode="wrap")
        assert_array_equal(code.encode(bits, rv), read.reshape(bits_per_symbol, -1).T.ravel())
    assert_array_equal(code.decode(llrs(rng, code.encode(bits, rv), -6), rv)[0], bits)


def test_the_graph_follows_the_standards_rule():
    wanted = {(292, 300): 2, (293, 300): 1, (670, 1000): 2, (671, 1000): 1, (3824, 7000): 2}
    wanted |= {(3825, 7000): 1, (3840, 15360): 2, (3841, 20000): 1}
    assert {sizes: Ldpc(*sizes).base_graph for sizes in wanted} == wanted


def test_combining_gains_energy_and_new_parity_gains_more(simd_target, rng):
    code, bits = Ldpc(1500, 2000), random_bits(rng, 20, 1500)

    def delivered(versions, snr_db):
        coded = np.stack([code.encode(bits, rv) for rv in versions], -2)
        return (code.decode(llrs(rng, coded, snr_db), versions)[0] == bits).all(-1).sum()

    assert delivered([0], -0.5) <= 3 < 17 <= delivered([0, 0], -0.5)
    assert delivered([0, 0], -2.5) <= 3 < 17 <= delivered([0, 2], -2.5)
    assert delivered([0, 2], -5.5) <= 3 < 17 <= delivered([0, 2, 3, 1], -5.5)


def test_a_repeat_is_the_sum_of_its_llrs(simd_target, rng):
    code = Ldpc(200, 400)
    soft = llrs(rng, code.encode(random_bits(rng, 9, 1, 200).repeat(2, 1)), -5)
    posteriors = code.decode_soft(soft, np.zeros(2, int))[2]
    for each in range(2):
        assert_array_equal(posteriors[:, each], code.decode_soft(soft.sum(1))[2])


@pytest.mark.parametrize("modulation", chirpdft.MODULATIONS)
def test_it_takes_a_constellations_soft_bits(rng, modulation):
    points = Constellation(modulation)
    code, bits = Ldpc(600, 1200, None, points.bits_per_symbol), random_bits(rng, 4, 600)
    sent, var = points.map(code.encode(bits)), 0.4 / (2 ** (points.bits_per_symbol / 2) - 1)
    heard = sent + np.sqrt(var / 2) * rng.standard_normal((*sent.shape, 2)) @ [1, 1j]
    assert_array_equal(code.decode(points.soft_bits(heard, var))[0], bits)


def test_it_stops_at_the_first_iteration_whose_checks_hold(simd_target, rng):
    code = Ldpc(1000, 2000)
    soft = llrs(rng, code.encode(random_bits(rng, 1000)), -1)
    runs = [code.decode_soft(soft, iterations=n, stop_early=False) for n in range(1, 25)]
    first = [ok for _, ok, _ in runs].index(True)
    assert first > 1
    assert_array_equal(code.decode_soft(soft)[2], runs[first][2])
    assert np.abs(runs[-1][2]).mean() > np.abs(runs[first][2]).mean()


@pytest.mark.parametrize("sizes", [(100, 200), (1000, 1200), (1000, 5000), (4000, 8000)])
def test_silence_and_garbage_are_not_ok(simd_target, rng, sizes):
    code, noise = Ldpc(*sizes), rng.standard_normal(sizes[1])
    soft = [noise * scale for scale in (0, np.nan, 1e-30, 0.1, 1, 10, 1e30, np.inf)]
    for rv in range(4):
        assert not code.decode(soft, rv)[1].any()


def test_too_few_coded_bits_are_not_ok(simd_target):
    assert not Ldpc(1000, 900).decode(np.full(900, -20))[1]


def test_nan_is_an_erasure_and_infinity_is_finite(simd_target, rng):
    code, bits = Ldpc(1000, 3000), random_bits(rng, 1000)
    soft = np.where(code.encode(bits), np.inf, -np.inf)
    soft[rng.random(3000) < 0.3] = np.nan
    soft[rng.choice(3000, 10)] *= -1
    decoded, ok, posteriors = code.decode_soft(soft)
    assert ok
    assert np.isfinite(posteriors).all()
    assert_array_equal(decoded, bits)
    assert_array_equal(posteriors, code.decode_soft(np.where(np.isnan(soft), 0, soft))[2])


@pytest.mark.parametrize(("sizes", "share"), [((8448, 10138), 0.002), ((800, 1600), 0.01)])
def test_sure_but_wrong_llrs_leave_no_error_floor(rng, sizes, share):
    """Saturated posteriors must not lose what was added to them, however long it goes on."""
    code, bits = Ldpc(*sizes), random_bits(rng, 50, sizes[0])
    coded = code.encode(bits)
    heard = coded ^ (rng.random(coded.shape) < share)
    soft = (2.0 * heard - 1) * rng.choice([12, 30, 80], coded.shape)
    for stop_early in (True, False):
        decoded, ok, posteriors = code.decode_soft(soft, iterations=100, stop_early=stop_early)
        assert ok.all()
        assert_array_equal(decoded, bits)
        assert (posteriors * (2.0 * coded - 1) >= 0).all()


def test_sure_llrs_with_erasures_may_be_3_percent_wrong(rng):
    """That channel carries 0.56 bits a use, and the code's rate is 0.47."""
    code, bits = Ldpc(4832, 10240), random_bits(rng, 10, 4832)
    coded = code.encode(bits)
    heard = coded ^ (rng.random(coded.shape) < 0.03)
    decoded, ok = code.decode(25 * (2.0 * heard - 1) * (rng.random(coded.shape) > 0.3))
    assert ok.all()
    assert_array_equal(decoded, bits)


@pytest.mark.parametrize(
    ("sizes", "snr_db"), [((72, 384), -2), ((400, 480), 5), ((2080, 4160), -1), ((2080, 9000), -4)]
)
def test_more_iterations_do_not_undo_a_decoded_block(rng, sizes, snr_db):
    code, bits = Ldpc(*sizes), random_bits(rng, 20, sizes[0])
    soft = llrs(rng, code.encode(bits), snr_db)
    decoded, ok = code.decode(soft, iterations=1000, stop_early=False)
    assert ok.all()
    assert_array_equal(decoded, bits)


@pytest.mark.parametrize("snr_db", [-3.5, -2.5])
def test_soft_output_informs_and_is_calibrated_where_decoding_fails(simd_target, rng, snr_db):
    code = Ldpc(2080, 4160)
    coded = code.encode(random_bits(rng, 20, 2080))
    soft = llrs(rng, coded, snr_db)
    _, ok, posteriors = code.decode_soft(soft)
    soft, posteriors, signs = soft[~ok], posteriors[~ok], 2.0 * coded[~ok] - 1
    assert len(soft) >= 10

    def cross_entropy(values):
        return np.logaddexp(0, -signs * values).mean()

    assert cross_entropy(posteriors) < cross_entropy(soft)
    predicted = special.expit(-np.abs(posteriors)).mean()
    assert predicted == pytest.approx((signs * posteriors < 0).mean(), rel=0.2)


@pytest.mark.parametrize(("info_bits", "coded_bits", "ebn0_db"), BELIEF_PROPAGATION)
def test_it_is_within_a_quarter_db_of_belief_propagation(rng, info_bits, coded_bits, ebn0_db):
    """The other targets give the same bits: see the next test."""
    code = Ldpc(info_bits, coded_bits, bits_per_symbol=2)
    assert block_errors(rng, code, ebn0_db + 0.25, 300) <= 3
    assert block_errors(rng, code, ebn0_db - 0.75, 10) >= 5


@pytest.mark.parametrize("sizes", [(20, 60), (150, 300), *(row[:2] for row in BELIEF_PROPAGATION)])
def test_every_target_gives_the_same_posteriors(simd_target, rng, sizes):
    code = Ldpc(*sizes)
    coded = code.encode(random_bits(rng, sizes[0]))
    soft = [llrs(rng, coded, snr_db) for snr_db in (-5, -2, 1, 20)]
    posteriors = code.decode_soft(soft)[2]
    chirpdft.set_simd_target(chirpdft.simd_targets()[0])
    assert_array_equal(posteriors, code.decode_soft(soft)[2])


@pytest.mark.parametrize("batch", [(), (0,), (2, 3), (2, 0)])
def test_leading_axes_are_a_batch(rng, batch):
    code, bits = Ldpc(40, 100), random_bits(rng, *batch, 40)
    decoded, ok, posteriors = code.decode_soft(code.encode(bits) * 8.0 - 4)
    assert_array_equal(decoded, bits, strict=True)
    assert (ok.shape, ok.all(), posteriors.shape) == (batch, True, (*batch, 100))


def test_threads_share_a_code_and_a_pickle_copies_it(rng):
    code = Ldpc(1000, 2000, 1, 4)
    soft = llrs(rng, code.encode(random_bits(rng, 8, 20, 1000)), -2)
    with ThreadPoolExecutor(4) as pool:
        shared = [each[2] for each in pool.map(code.decode_soft, soft)]
    copy = pickle.loads(pickle.dumps(code))
    assert repr(copy) == "Ldpc(1000, 2000, base_graph=1, bits_per_symbol=4)"
    assert_array_equal(shared, copy.decode_soft(soft)[2])


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("info_bits is 8449", lambda: Ldpc(8449, 20000)),
        ("base_graph is 2.*3840", lambda: Ldpc(3841, 20000, 2)),
        ("multiple of bits_per_symbol", lambda: Ldpc(8, 17, bits_per_symbol=2)),
        ("only 0 and 1", lambda: Ldpc(2, 16).encode(np.uint8([1, 2]))),
        ("info_bits = 8", lambda: Ldpc(8, 16).encode([0] * 16)),
        ("rv is 4", lambda: Ldpc(8, 16).decode(np.ones((2, 16)), [0, 4])),
        (r"len\(rv\) = 2", lambda: Ldpc(8, 16).decode(np.ones(16), [0, 2])),
        ("iterations is 0", lambda: Ldpc(8, 16).decode(np.ones((0, 16)), iterations=0)),
    ],
)
def test_a_mistake_is_named(words, call):
    with pytest.raises(ValueError, match=words):
        call()


def test_any_size_and_input_gives_a_consistent_answer(simd_target):
    @settings(max_examples=60, deadline=None, database=None)
    @given(
        info_bits=st.integers(1, 300) | st.integers(1, 8448),
        symbols=st.integers(1, 3000),
        graph=st.sampled_from([None, 1, 2]),
        bits_per_symbol=st.integers(1, 8),
        versions=st.lists(st.integers(0, 3), min_size=1, max_size=3),
        values=st.lists(st.floats(width=32), min_size=1, max_size=20),
        seed=st.integers(0, 2**32),
    )
    def check(info_bits, symbols, graph, bits_per_symbol, versions, values, seed):
        rng, graph = np.random.default_rng(seed), graph if info_bits <= 3840 else None
        code = Ldpc(info_bits, symbols * bits_per_symbol, graph, bits_per_symbol)
        bits = random_bits(rng, info_bits)
        clean = np.stack([code.encode(bits, rv) for rv in versions]) * 40.0 - 20
        soft = np.stack([rng.choice(values, clean.shape), clean])
        decoded, ok, posteriors = code.decode_soft(soft, versions, iterations=6)
        assert np.isfinite(posteriors).all()
        assert decoded.max() <= 1
        assert_array_equal(posteriors[1] > 0, clean > 0)
        assert not ok[1] or (decoded[1] == bits).all()
        # Nothing is left over from the block before.
        fresh = pickle.loads(pickle.dumps(code))
        assert_array_equal(posteriors[1], fresh.decode_soft(clean, versions, iterations=6)[2])

    check()
