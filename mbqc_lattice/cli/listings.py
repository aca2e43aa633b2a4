"""The names that commands take, each with its meaning, for `--help`.

Most of the tables that define these names need numpy or stim, which help must not wait for. So the names are
repeated here, and tests/cli/test_help.py checks that they agree.
"""

from __future__ import annotations

from ..machine.devices import DEVICE_NAMES
from ..protocols.table import PROTOCOLS
from ..support.formats import DATA, FORMATS, GRAPH
from .explained import Listing

_PROGRAM_FORMATS = {
    "qasm": "An OpenQASM 2 or 3 circuit.",
    "qpy": "A Qiskit circuit.",
    "stim": "A stim circuit.",
    "qc": "A QCViewer circuit.",
    "pattern": "A measurement pattern, as text.",
    "ptn": "A measurement pattern from graphqomb.",
}
_GRAPH_EXTENSIONS = " ".join(
    [
        *(entry.extensions for entry in FORMATS.values() if entry.subject in (GRAPH, DATA) and entry.extensions),
        ".csv .json",
    ]
)
_PROTOCOLS = {
    "wheel": "Two pulses a sweep, in any code that holds one qubit. It is not fault tolerant.",
    "paper": "Joo and Feder's scheme: seven pulses a sweep, in the five-qubit code. It is not fault tolerant.",
    "verified": "The five-qubit code with more pulses, so that no single fault makes a Clifford circuit fail.",
    "surface": "A surface-code patch for each qubit, of the size that --distance gives.",
}
_DEVICES = {
    "rydberg-array": "Neutral atoms with Rydberg gates.",
    "superconducting": "A grid of superconducting qubits.",
    "optical-lattice": "Atoms in an optical lattice.",
}

WORDS = Listing(
    "Words used in the help",
    {
        "site": "A place on the lattice, which holds one physical qubit.",
        "pulse": "A CZ gate on every adjacent pair of sites along one axis.",
        "layer": "One step in time: a pulse, or preparations, gates or measurements on chosen sites.",
        "schedule": "The layers that carry out a program, saved as a JSON file.",
        "block": "The sites that store one logical qubit in a code. In the surface code it is called a patch.",
        "row": "The part of the lattice that belongs to one logical qubit.",
        "sweep": "A group of layers that corrects the logical qubits and applies their next gates.",
    },
)
PROGRAMS = Listing(
    "Input formats",
    {entry.extensions: _PROGRAM_FORMATS.get(name, name) for name, entry in FORMATS.items() if entry.reader},
    f"A graph file stands for its graph state: {_GRAPH_EXTENSIONS}. The name - reads standard input.",
)
GRAPHS = Listing(
    "Named graphs",
    {
        "pentagon": "A ring of 5 vertices: one logical qubit of the five-qubit code.",
        "wheel": "The pentagon, and a sixth vertex that is joined to the other five.",
        "cluster": "Two pentagons, fully joined: the logical two-qubit cluster, on 10 vertices.",
        "horseshoe": "A chain of four pentagons, on 20 vertices.",
        "concatenated": "A ring of five pentagons, on 25 vertices.",
        "k55": "The complete bipartite graph K(5,5).",
    },
    f"A graph can also be a file: {_GRAPH_EXTENSIONS}.",
)
STATES = Listing(
    "Joo and Feder's graph states, by name",
    {name: GRAPHS.meanings[name] for name in ("pentagon", "cluster", "horseshoe")},
    "Each vertex is one output site. They need the five-qubit code, or --code none.",
)
WRITTEN_GRAPH_EXTENSIONS = (".edgelist", ".adjlist", ".g6", ".s6", ".graphml", ".gml", ".json", ".col")
EXPORTS = Listing(
    "Export formats, chosen by the name of the output",
    {
        ".stim": "A stim circuit with a qubit for each site. It takes noise.",
        ".jsonl": "The layers and their classical logic, as JSON lines for a controller. Noise adds matching graphs.",
        ".qasm .qasm3": "An OpenQASM 3 circuit with a qubit for each site, and every pulse in full.",
        ".mbqc .pattern": "The logical program that the layers carry out, as a measurement pattern.",
        ".lattice": "The layers of a Clifford schedule as pictures, to edit by hand and read back.",
    },
    "A name that ends in .gz gives a compressed file.",
)
PROTOCOL_NAMES = Listing("Protocols", {name: _PROTOCOLS.get(name, "") for name in PROTOCOLS})
CODES = Listing(
    "Codes, as [[physical qubits, logical qubits, distance]]",
    {
        "five-qubit": "[[5,1,3]], the smallest that corrects any error on one qubit.",
        "steane": "[[7,1,3]]",
        "shor": "[[9,1,3]]",
        "bit-flip": "[[3,1,1]], which corrects one X error.",
        "phase-flip": "[[3,1,1]], which corrects one Z error.",
        "surface-3": "[[9,1,3]], the rotated surface code.",
        "six-qubit": "[[6,1,2]], of Majumdar and Sur-Kolay.",
        "two-qubit": "[[2,1,1]], of Knill, Laflamme and Milburn.",
        "four-qubit": "[[4,1,2]], their code for lost qubits.",
        "bell-pair": "[[4,1,2]], the code for lost qubits of Yamaguchi, Nemoto and Munro.",
        "concatenated": "[[25,1,9]], the five-qubit code inside itself.",
        "none": "[[1,1,1]], a bare qubit.",
    },
    "A code can also be a file of stabilizers such as XZZXI, of codewords, or of check matrices.",
)
DEVICES = Listing(
    "Devices",
    {name: _DEVICES.get(name, "") for name in DEVICE_NAMES},
    "A device can also be a JSON file, which may give a size, dead sites, times and noise.",
)
RATES = Listing(
    "Noise rates, each a probability from 0 to 1",
    {
        "storage": "X, Y or Z on each data site, between two sweeps.",
        "loss": "A data site's atom is lost between two sweeps, and the decoder is told. Not on patches.",
        "prepare": "A preparation gives the orthogonal state.",
        "gate": "X, Y or Z after a single-qubit gate.",
        "bond": "A two-qubit Pauli error on each pair of live sites that a pulse joins.",
        "phase": "ZI, IZ or ZZ on each such pair.",
        "measure": "A measurement reports the wrong outcome.",
        "idle": "X, Y or Z on each live site that a layer leaves alone.",
        "unpaired": "X, Y or Z on each live site that has no partner in a pulse.",
        "circuit": "Sets prepare, gate, bond, phase, measure and idle, except those given by name.",
    },
    "A site is live while it holds a qubit that is in use.",
)
PAPERS = Listing(
    "Papers",
    {
        "joo-feder": "Joo and Feder: error-correcting one-way computation with global entangling gates.",
        "majumdar": "Majumdar and Sur-Kolay: a six-qubit code.",
        "yamaguchi": "Yamaguchi, Nemoto and Munro: error correction with probe modes.",
        "myers": "Myers and others: measuring stabilizers with probe modes.",
        "knill": "Knill, Laflamme and Milburn: thresholds for linear optics.",
    },
)
PROBE_SCHEMES = Listing(
    "Schemes",
    {
        "parity": "One pass of the probe, then a quadrature measurement. For one or two qubits only.",
        "counting": "Several passes with displacements, then a photon count.",
        "homodyne": "Several passes with displacements, then a quadrature measurement.",
        "cat": "A checked cat state with a mode for each qubit, so that one fault reaches one qubit at most.",
    },
)
OPTICAL_OPERATIONS = Listing(
    "Operations",
    {
        "recovery": "Restores the code after one of its qubits was measured.",
        "z90": "An encoded rotation by 90 degrees about Z.",
        "zz90": "An encoded rotation by 90 degrees about ZZ, on two logical qubits.",
    },
)
