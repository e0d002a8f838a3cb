"""A rehearsal: a case file played through the API of a real server."""
