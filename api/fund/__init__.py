from api.fund import waterfall

routes = [*waterfall.routes]
