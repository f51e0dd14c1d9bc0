//maker
