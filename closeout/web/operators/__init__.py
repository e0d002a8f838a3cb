"""The control room: the operators' and auditors' pages, and the steps that span packages."""
