"""The API of the default fund."""

from closeout.api.fund import accounts, assessments, statements, waterfall

routes = [*waterfall.routes, *assessments.routes, *accounts.routes, *statements.routes]
