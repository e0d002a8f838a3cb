"""What is entered on a default's loss account, and corrections of its facts."""
