"""What an operator can do to a job, in the form that the journal stores."""
