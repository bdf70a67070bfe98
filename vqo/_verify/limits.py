"""The limits that decide a verdict. All count steps and not seconds, so every machine agrees.

A limit with two values has one for a cheap proof, and one for a proof that may take its time.
"""

from __future__ import annotations

from typing import NamedTuple


class Limit(NamedTuple):
    cheap: int
    patient: int


# Simulation.
LOOSEST_TOLERANCE = 1e-2
CLUSTER_QUBITS = 18
PHASE_BITS = 1000  # of a turn, in exact simulation; the smallest phase must still be a double
INDEPENDENT_DRAWS = 4093  # a prime, so that no regular circuit falls in step with their reuse
LISTED_INPUTS = 1 << 18  # that are tried one by one against a spec's `admits`

# Running every case.
ALL_CASES = Limit(1 << 16, 1 << 22)
ALL_EXACT_STEPS = Limit(1 << 32, 1 << 38)  # cases times gates
ALL_ROUNDED_STEPS = Limit(1 << 27, 1 << 31)  # the same, in floating point
AMPLITUDE_STEPS = Limit(1 << 20, 1 << 26)  # gates times terms of exact amplitudes
AMPLITUDE_INPUTS = 1 << 12

# Formulas.
NODES = Limit(1 << 21, 1 << 23)  # of about 250 bytes each
QUICK_GATES = 1 << 17
FEW_INPUTS = 1 << 30  # with more, products and long Fourier circuits get no cheap proof
QUICK_FOURIER_GATES = 1 << 12
QUICK_NODES = 20_000
ENUMERATED_BITS = 48
# In instructions of 2048 cases each. A core runs some hundred million a second.
TRIVIAL_ENUMERATION = 1 << 24
ENUMERATION = Limit(1 << 27, 1 << 38)
# The solver polls by its count of steps, and a poll takes the longer the larger the formula is.
SOLVER_WORK = 4_000_000  # polls times nodes; about half a second
LEAST_POLLS, MOST_POLLS = 1000, 12_000
DIAGRAM_NODES_PER_BIT = 256  # of the ports
# A patient proof's diagrams, of about 30 bytes a node. Those of a modular adder are quadratic.
DIAGRAM_NODES_PER_PAIR, FORMULA_DIAGRAM_NODES = 48, 1 << 26
FALSE_LEMMAS = 256
POLYNOMIAL_TERMS = 1 << 18
EVALUATED_DEGREE, EVALUATED_CELLS = 3, 1 << 27  # a cell is one input in one case
PARITY_DEGREE, PARITY_PRODUCTS = 4, 1 << 12

# Sums over paths.
WAITING_VARIABLES = 12  # that no wire shows, and that cannot be summed out yet
OPEN_TERMS = 1 << 14

# Products.
QUICK_TOFFOLI_GATES = 1 << 21  # if no Toffoli is spelt in T gates
LEFT_PER_BIT = 4  # terms that the full adders may leave in a sum, for each bit of the ports
LONGEST_ROW = 4  # times the mean, in gates, for a circuit to be followed row by row
NODES_BETWEEN_ROWS = 16  # of the diagrams, for each bit of the ports
RARITY = 8  # a test would have met a fault in more than one case of 2^8
# The search for rare gates: its rounds times the nodes compared, and the cases that it simulates.
NEEDLE_WORK, NEEDLE_SUSPECTS = 1 << 23, 256

# Real functions.
MODEL_CASES = 64  # tested against the model, before it is proved
NEIGHBOURS = 4096  # tested near the ends of a model's pieces, and near an input that is in doubt

# Two circuits.
PAIR_STEPS = 1 << 27  # cases times gates
ROTATION_STEPS, ROTATION_WIRES = 600_000, 20_000
ROTATION_TURN_BITS = 1 << 14
WITNESSES = 256
DENSE_QUBITS = 22
DENSE_STEPS = Limit(1 << 30, 1 << 35)  # gates times amplitudes; 10^9 take some seconds

# All widths. A lemma gets so many of Z3's steps: few if it only rules out a case.
LEMMA_STEPS = Limit(300_000, 10_000_000)
STRIP_LINKS = 400
DIAGRAM_NODES = 1 << 23
NESTED_ROUTINES = 20

# Other people's checkers.
DDSIM_GATES, DDSIM_CASES = 20_000, 64
CHECKER_MEGABYTES = 3000

# Blocks. Each gets the cases that were asked for, within the first two bounds.
LEAST_BLOCK_CASES, MOST_BLOCK_CASES = 64, 1000
BLOCK_CALLS = 200_000  # cases times calls for one block, unless one case each takes more
PROVED_CALLS, MOST_CALLS = 2_000_000, 30_000_000  # cases times calls for the program
BLOCK_CONSTANTS = 100_000
ALL_TABLES, ALL_TABLE_STEPS = 200, 10_000_000  # of one shape of look-up
SOME_TABLES = 3  # that are checked as gates past either of those
PROVABLE_BLOCK_STEPS = 100_000
# Proofs on unknowns: of one shape of look-up, and of a block's algorithm.
UNKNOWN_ENTRIES, UNKNOWN_TABLE_TERMS = 1 << 12, 1 << 23
RANGE_PIECES = 1 << 12
CASES_BEFORE_UNKNOWNS = 8
# Proofs by an outline: the entries of a table that is listed, and the steps of one identity.
LISTED_ENTRIES, DIVISION_STEPS = 1 << 10, 1 << 22
PRIME_BITS = 2048
# Steps run gate by gate: for the whole program, else for some calls, or for one call at least.
WHOLE_STEPS, SOME_STEPS, ONE_CALL_STEPS = 200_000_000, 20_000_000, 4_000_000_000
WORD_STEPS, PIECES = 10**11, 200_000
