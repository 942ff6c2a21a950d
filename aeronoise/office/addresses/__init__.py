"""The district's address list, and finding a typed address in it."""

from aeronoise.office.addresses.matching import Address, AddressList, Match
from aeronoise.office.addresses.stored import address_list

__all__ = ["Address", "AddressList", "Match", "address_list"]
