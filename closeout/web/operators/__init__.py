"""The control room: the operators' and auditors' pages."""
