"""The pages of a firm's traders and viewers."""
