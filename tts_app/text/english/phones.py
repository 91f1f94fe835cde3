"""English phones in ARPAbet, and the one character that stores each."""

from collections.abc import Iterable

Phones = tuple[str, ...]

VOWELS = ("AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW")
CONSONANTS = (
    "B", "CH", "D", "DH", "F", "G", "HH", "JH", "K", "L", "M", "N", "NG",
    "P", "R", "S", "SH", "T", "TH", "V", "W", "Y", "Z", "ZH",
)  # fmt: skip

# A vowel ends with its stress: 0 for none, 1 for the main stress and 2 for a lesser one.
_PHONES = (*CONSONANTS, *(vowel + stress for vowel in VOWELS for stress in "012"))
_FIRST_CODE = ord("!")


def is_vowel(phone: str) -> bool:
    return phone[-1:].isdigit()


def encode(phones: Iterable[str]) -> bytes:
    return bytes(_FIRST_CODE + _PHONES.index(phone) for phone in phones)


def decode(codes: bytes) -> Phones:
    return tuple(_PHONES[code - _FIRST_CODE] for code in codes)


def with_one_stress(phones: Phones) -> Phones:
    """The first main stress stays. With none, it goes to the first lesser stress, or else to the first vowel."""
    vowels = [index for index, phone in enumerate(phones) if is_vowel(phone)]
    main = min(vowels, key=lambda index: "120".index(phones[index][-1]), default=None)
    return tuple(phone[:-1] + "1" if index == main else phone.replace("1", "2") for index, phone in enumerate(phones))
