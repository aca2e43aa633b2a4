"""OpenQASM 3's classical types, against a plain model of the specification's chapters on types and instructions."""

import math
import random
from fractions import Fraction

import pytest

import mbqc_lattice
from mbqc_lattice import InputError, InputWarning
from mbqc_lattice.frontends.dispatch import read_program
from mbqc_lattice.program.classical import evaluate
from tests.frontends.test_qasm import HEADER3
from tests.program.test_dynamic import counts_of


def wrap(kind, width, number):
    number %= 2**width
    return number - 2**width if kind == "int" and number >= 2 ** (width - 1) else number


def truncated(left, right):
    return int(Fraction(left, right))


class Model:
    """Makes a random expression of a given type: its text, and its value as a function of the 4-bit register c."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def expression(self, kind, width, depth):
        if not depth:
            return self.leaf(kind, width)
        forms = {
            "bool": [self.comparison, self.comparison, self.logical, self.cast_to_bool],
            "bit": [self.bitwise, self.shift, self.complement, self.rotation, self.reinterpreted],
            "int": [self.arithmetic, self.arithmetic, self.division, self.negation, self.resized, self.reinterpreted],
            "uint": [self.arithmetic, self.division, self.bitwise, self.shift, self.complement, self.rotation],
            "angle": [self.arithmetic, self.negation, self.shift, self.scaled, self.rounded, self.reinterpreted],
        }[kind] + [self.resized, self.popcount, self.reinterpreted] * (kind == "uint")
        return self.random.choice(forms)(kind, width, depth - 1)

    def leaf(self, kind, width):
        if kind == "bool":
            index = self.random.randrange(4)
            return f"bool(c[{index}])", lambda c: c >> index & 1
        places = [self.random.randrange(4) for _ in range(width)]
        mask = self.random.getrandbits(width)
        bits = f'(c[{{{", ".join(map(str, places))}}}] ^ "{mask:0{width}b}")'
        text = bits if kind == "bit" else f"{kind}[{width}]({bits})"
        return text, lambda c: wrap(kind, width, mask ^ sum((c >> p & 1) << i for i, p in enumerate(places)))

    def pair(self, kind, width, depth):
        """Integers may differ in type. The wider wins, and at equal widths the unsigned."""
        other = (kind, width)
        if kind in ("int", "uint"):
            choices = [(k, w) for k in ("int", "uint") for w in range(2, width + 1)]
            other = self.random.choice([c for c in choices if c[1] < width or c[0] == kind or kind == "uint"])
        both = [self.expression(kind, width, depth), self.expression(*other, depth)]
        self.random.shuffle(both)
        (a, f), (b, g) = both
        return a, b, lambda c: wrap(kind, width, f(c)), lambda c: wrap(kind, width, g(c))

    def arithmetic(self, kind, width, depth):
        a, b, f, g = self.pair(kind, width, depth)
        symbol = self.random.choice("+-" if kind == "angle" else "+-*")
        do = {"+": int.__add__, "-": int.__sub__, "*": int.__mul__}[symbol]
        return f"({a} {symbol} {b})", lambda c: wrap(kind, width, do(f(c), g(c)))

    def division(self, kind, width, depth):
        a, f = self.expression(kind, width, depth)
        by = wrap(kind, width, self.random.randrange(1, 2**width))
        if self.random.random() < 0.5:
            return f"({a} / {kind}[{width}]({by}))", lambda c: wrap(kind, width, truncated(f(c), by))
        return f"({a} % {kind}[{width}]({by}))", lambda c: f(c) - by * truncated(f(c), by)

    def negation(self, kind, width, depth):
        a, f = self.expression(kind, width, depth)
        return f"(-{a})", lambda c: wrap(kind, width, -f(c))

    def bitwise(self, kind, width, depth):
        (a, f), (b, g) = (self.expression(kind, width, depth) for _ in range(2))
        symbol = self.random.choice("&|^")
        do = {"&": int.__and__, "|": int.__or__, "^": int.__xor__}[symbol]
        return f"({a} {symbol} {b})", lambda c: do(f(c), g(c))

    def complement(self, kind, width, depth):
        a, f = self.expression(kind, width, depth)
        return f"(~{a})", lambda c: 2**width - 1 - f(c)

    def shift(self, kind, width, depth):
        (a, f), (b, g) = self.expression(kind, width, depth), self.expression("uint", 2, 0)
        if self.random.random() < 0.5:
            return f"({a} << {b})", lambda c: f(c) * 2 ** g(c) % 2**width
        return f"({a} >> {b})", lambda c: f(c) // 2 ** g(c)

    def rotation(self, kind, width, depth):
        (a, f), (b, g) = self.expression(kind, width, depth), self.expression("uint", 2, 0)
        name = self.random.choice(["rotl", "rotr"])

        def rotated(c):
            text, places = f"{f(c):0{width}b}", g(c) * (1 if name == "rotl" else -1) % width
            return int(text[places:] + text[:places], 2)

        return f"{name}({a}, {b})", rotated

    def popcount(self, kind, width, depth):
        a, f = self.expression("bit", 5, depth)
        return f"uint[{width}](popcount({a}))", lambda c: f(c).bit_count() % 2**width

    def resized(self, kind, width, depth):
        a, f = self.expression(self.random.choice(["int", "uint"]), self.random.randint(2, 6), depth)
        return f"{kind}[{width}]({a})", lambda c: wrap(kind, width, f(c))

    def reinterpreted(self, kind, width, depth):
        a, f = self.expression(self.random.choice(["int", "uint", "angle"]) if kind == "bit" else "bit", width, depth)
        return f"{kind}[{width}]({a})", lambda c: wrap(kind, width, f(c))

    def scaled(self, kind, width, depth):
        (a, f), by = self.expression(kind, width, depth), self.random.randrange(1, 2**width)
        if self.random.random() < 0.5:
            return f"({a} * uint[{width}]({by}))", lambda c: f(c) * by % 2**width
        return f"({a} / uint[{width}]({by}))", lambda c: f(c) // by

    def rounded(self, kind, width, depth):
        a, f = self.expression(kind, other := self.random.randint(2, 6), depth)
        return f"angle[{width}]({a})", lambda c: round(Fraction(f(c) * 2**width, 2**other)) % 2**width

    def comparison(self, _, __, depth):
        a, b, f, g = self.pair(self.random.choice(["int", "uint", "bit", "angle"]), self.random.randint(2, 5), depth)
        symbol, name = self.random.choice(
            [("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge"), ("==", "eq"), ("!=", "ne")]
        )
        return f"({a} {symbol} {b})", lambda c: int(getattr(f(c), f"__{name}__")(g(c)))

    def logical(self, kind, width, depth):
        (a, f), (b, g) = (self.expression(kind, width, depth) for _ in range(2))
        if self.random.random() < 0.5:
            return f"({a} && !{b})", lambda c: int(f(c) and not g(c))
        return f"({a} || {b})", lambda c: f(c) or g(c)

    def cast_to_bool(self, _, __, depth):
        a, f = self.expression(self.random.choice(["int", "bit", "angle"]), 3, depth)
        return f"bool({a})", lambda c: int(f(c) != 0)


@pytest.mark.parametrize("seed", range(150))
def test_random_expressions_follow_the_specification(seed, write):
    model = Model(seed)
    kind = model.random.choice(["bool", "bit", "int", "uint", "angle"])
    width = 1 if kind == "bool" else model.random.randint(2, 6)
    text, expected = model.expression(kind, width, 3)
    ending = f"output {kind}{f'[{width}]' * (kind != 'bool')} r; r = {text};"

    def result(start, outcomes):
        interface = read_program(write("c.qasm", f"{HEADER3}qubit[4] q; {start} {ending}")).interface
        for c in outcomes:
            values = {index: bool(c >> index & 1) for index in range(4)} if "measure" in start else {}
            yield sum(evaluate(bit, interface.products, values) << i for i, bit in enumerate(interface.bits))

    assert list(result("h q; bit[4] c = measure q;", range(16))) == [expected(c) % 2**width for c in range(16)], text
    for c in model.random.sample(range(16), 3):
        assert list(result(f'bit[4] c = "{c:04b}";', [c])) == [expected(c) % 2**width], text


@pytest.mark.parametrize(
    ("start", "condition"),
    [
        ("", "-7 / 2 == -3 && -7 % 2 == -1 && mod(7, -2) == 1 && 7.0 / 2 == 3.5 && 2 ** -1 == 0.5"),
        ("int[4] a = 7; a += 1; uint[4] b = 0; b -= 1;", "a == -8 && b == 15 && b + 1 == 16"),
        ("int a = 7; a /= 2; int b = int(-2.7);", "a == 3 && b == -2"),
        ("float[32] a = 0.1;", "a != 0.1 && a == float[32](0.1)"),
        ("angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8;", 'a + b == pi && bit[4](b - a) == "1010" && a / b == 7'),
        ("angle[2] a = pi / 4; angle[2] b = 3 * pi / 4; angle c = -pi / 2;", "a == 0.0 && b == pi && c > pi"),
        ('int[32] a = 15; a[4:7] = "1010"; int[4] b = 0; b[-1] = 1;', "a == 0xAF && b == -8"),
        (
            "array[int[8], 2, 2] a = {{1, 2}, {3, 4}}; a[0] = a[1]; a[1, 0] = 9; a[1][1] += 1;",
            "a[0, 0] + a[1, 0] + a[1, 1] == 17",
        ),
        ("array[int[8], 3] a = {1, 2, 3}; array[int[8], 3] b = a; a[1:2] = a[0:1];", "a[2] == 2 && b[2] == 3"),
        ("array[int[8], 2] a = {1, 2}; def f(mutable array[int[8], #dim=1] x) { x[0] = 5; } f(a);", "a[0] == 5"),
        ("array[uint[4], 2] a = {0, 0}; a[1][2] = 1; let b = a;", "b[1] == 4 && sizeof(b) == 2"),
        ('bit[4] a = "0000"; let b = a[1:2]; b = "11";', 'a == "0110"'),
        (
            "duration a = 500ns; stretch s; duration b = 2 * s + a;",
            "a == 0.5us && a / 1ns == 500 && 2 * a < 1ms && 3dt > 1dt",
        ),
        ("complex[float[64]] z = 1.0 + 2.0im;", "real(z * z) == -3 && imag(z) == 2"),
        ("int n = 0; for uint i in [0:70] n += 1 << 1;", "n == 142 && pi / 2 ** 70 > 0"),
        ("def f(qubit a) -> bool { x a; return true; } bool b = false && f(q); b = true || f(q);", "b"),
        ("int s = 1; int t = 2; int i = 3; qubit r; s r; t r;", "s + t == i && ln(1) == 0"),
    ],
)
def test_values(write, start, condition):
    assert counts_of(
        write("c.qasm", f"{HEADER3}qubit q; {start} if ({condition}) x q; output bit o; o = measure q;"), 4
    ) == {"1": 4}


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("output int[3] a; output bool b; a = -2; b = true;", {"1110"}),
        ("output array[uint[2], 2] a; a[1] = 2;", {"1000"}),
        ("output float[16] a; a = 1.0;", {"0011110000000000"}),
        (
            "h q; bit c = measure q; reset q; angle[2] a = 0; a[0] = c; rx(a) q; rx(a) q; bit d = measure q;",
            {"00", "11"},
        ),
        (
            "def f(qubit a) -> bool { x a; return true; } h q; bit c = measure q; c && f(q); bit d = measure q;",
            {"00", "01"},
        ),
        ("h q; bit c = measure q; output uint[2] n; if (c) n += 3; else n += 1;", {"01", "11"}),
    ],
)
def test_outputs_and_measured_values(write, text, counts):
    assert set(counts_of(write("c.qasm", f"{HEADER3}qubit q; {text}"), 60)) == counts


@pytest.mark.parametrize(
    ("text", "turn", "warning"),
    [
        ("rx(1/2) q;", 0.5, "1/2 is read as 0.5"),
        ("rx(2 * arccos(-1/3)) q;", 2 * math.acos(-1 / 3), "-1/3 is read as"),
        ("pow(1/3) @ rx(1.5) q;", 0.5, "1/3 is read as"),
        ("int i = 3; rx(i / 2) q;", 1, "divides integers"),
        ("uint[2] i = 1; rx(-i) q;", 3, "wraps round"),
        ("#pragma ibm.max_qubits 3\n", 0, "pragma .* is not known"),
        ("@reversible\nrx(1.0) q;", 1, "annotation @reversible"),
    ],
)
def test_what_is_doubtful_gets_a_warning(write, text, turn, warning):
    with pytest.warns(InputWarning, match=rf"c\.qasm:4: .*{warning}"):
        schedule = mbqc_lattice.compile(write("c.qasm", f"{HEADER3}qubit q;\n{text}"))
    assert mbqc_lattice.verify(schedule, write("plain.qasm", f"{HEADER3}qubit q; rx({turn}) q;"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('bit[4] c = "01";', "numbers of bits must be the same"),
        ("bit[2] c = 4;", "4 does not fit"),
        ("bit[4] c; uint[2] a = uint[2](c);", "does not fit"),
        ("array[int[8], 2] a = {1, 2, 3};", "an array of 2 cannot be given one of 3"),
        ("array[int[8], 2, 2] a = {{1, 2}, {3}};", "same size"),
        ("array[int[8], 1000000, 1000000] a;", "too many entries"),
        ("if (1dt < 1ns) x q;", "depend on a device"),
        ("if (false) { nothing q; }", "undefined gate 'nothing'"),
        ("int n = 2; qubit[n] r;", "constant"),
        ("float f; rx(f) q;", "before it has a value"),
        ("h q; bit c = measure q; float f = 1; if (c) f = 2;", "cannot depend on a measurement"),
        ("h q; bit c = measure q; int a = 4 / int(c);", "divisor cannot depend"),
        ("int a = 1 << 1000000000;", "too large"),
        ("while (true) { h q; t q; }", "nothing in it changes"),
        ("int i = 0; while (i < 9) { i -= 1; for int j in [0:999] h q; }", "too many operations"),
        ("\n#pragma braket unitary([[1, 1], [0, 1]]) q\n", "not unitary"),
    ],
)
def test_refusals(write, text, cause, monkeypatch):
    monkeypatch.setattr("mbqc_lattice.support.limits.GATES", 50_000)
    with pytest.raises(InputError, match=rf"c\.qasm:[34]: .*{cause}"):
        mbqc_lattice.compile(write("c.qasm", f"{HEADER3}qubit q; {text}"))
