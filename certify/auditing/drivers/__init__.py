"""Ways of running other programs: each in a child process, with a time-out for each job."""
