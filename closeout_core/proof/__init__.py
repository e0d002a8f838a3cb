"""What lets a bidder or an auditor check the server's word offline. It needs no database."""
