"""One default: its declaration, and the second approval that its main steps need."""
