"""The API of the cleared book."""

from closeout.api.clearing import accounts, instructions, settlement

routes = [*accounts.routes, *instructions.routes, *settlement.routes]
