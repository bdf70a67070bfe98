"""Classical number theory, for parameters and their defaults."""

from functools import cache
from itertools import count
from random import Random

from vqo import InputError, Parameter
from vqo.arith import require_unsigned
from vqo.forms import gcd

# From the RSA Factoring Challenge.
_RSA_2048 = int(
    "2519590847565789349402718324004839857142928212620403202777713783604366202070759555626401852588"
    "0784406918290641249515082189298559149176184502808489120072844992687392807287776735971418347270"
    "2618963750149718246911650776133798590957000973304597488084284017974291006424586918171951187461"
    "2151517265463228221686998754918242243363725908514186546204357679842338718477444792073993423658"
    "4823824281198163815010674810451660377306056201619676256133844143603833904414952634432190114657"
    "5444541784240209246165157233507787077498171257724679629263863563732899121548314381678998850404"
    "45364023527381951378636564391212010397122822120720357"
)
SECP256K1_PRIME = 2**256 - 2**32 - 977


@cache
def is_prime(n: int) -> bool:
    """By the Baillie–PSW test. A proof that needs the prime proves it."""
    from flint import fmpz

    return bool(fmpz(n).is_probable_prime())


def square_root(square: int, prime: int) -> int | None:
    """Tonelli and Shanks's method, modulo an odd prime."""
    twos = ((prime - 1) & (1 - prime)).bit_length() - 1
    odd = prime >> twos
    root = pow(square, (odd + 1) // 2, prime)
    if twos > 1:
        other = next(n for n in count(2) if pow(n, prime >> 1, prime) != 1)
        unit, error = pow(other, odd, prime), pow(square, odd, prime)
        for order in reversed(range(twos - 1)):
            if pow(error, 1 << order, prime) != 1:
                root, error = root * unit % prime, error * unit * unit % prime
            unit = unit * unit % prime
    return root if (root * root - square) % prime == 0 else None


def cubic_roots(a: int, b: int, prime: int) -> list[int]:
    """The solutions of x³ + a·x + b = 0."""
    from sympy import ZZ
    from sympy.polys.galoistools import gf_factor

    _, factors = gf_factor([ZZ(n % prime) for n in (1, 0, a, b)], prime, ZZ)
    return sorted(-int(factor[1]) % prime for factor, _ in factors if len(factor) == 2)


def _prime_below(bound: int) -> int:
    return next((n for n in range(bound - 1, 1, -1) if is_prime(n)), 1)


def default_prime(bits: int) -> int:
    """That of secp256k1, or the largest that fits."""
    return SECP256K1_PRIME if bits == 256 else _prime_below(1 << bits)


def default_composite(bits: int) -> int:
    """RSA-2048, or a seeded product of two odd primes that has this many bits."""
    if bits == 2048 or bits < 8:
        return _RSA_2048 if bits == 2048 else (1, 3, 7, 15, 21, 55, 91)[bits - 1]
    random = Random(bits)
    first = _prime_below(random.randrange(3 << bits // 2 - 2, 1 << bits // 2))
    second = _prime_below(random.randrange(7 << bits - 3, 1 << bits) // first + 1)
    return first * (_prime_below(second) if second == first else second)


PRIME_MODULUS = Parameter("modulus", default_prime)


def require_odd_prime(modulus: int, bits: int) -> None:
    require_unsigned("modulus", modulus, bits)
    if modulus == 2 or not is_prime(modulus):
        raise InputError(f"modulus must be an odd prime, not {modulus}")


def require_invertible(name: str, value: int, modulus: int, bits: int) -> None:
    require_unsigned("modulus", modulus, bits, least=1)
    require_unsigned(name, value, bits)
    if (factor := gcd(value, modulus)) != 1:
        cause = f"both are multiples of {factor}"
        raise InputError(f"{name} = {value} has no inverse modulo {modulus}: {cause}")
