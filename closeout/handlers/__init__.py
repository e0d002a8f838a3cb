"""Everything that is called by name: the only way from an earlier package to a later one."""

from closeout.handlers import clearing, fund, process

_PARTS = (process, fund, clearing)
HANDLERS = {name: path for part in _PARTS for name, path in part.HANDLERS.items()}
LISTENERS = {
    name: [path for each in _PARTS for path in each.LISTENERS.get(name, ())]
    for part in _PARTS
    for name in part.LISTENERS
}
