"""What the job kinds in `kinds` share: their contract, stored inputs, and the way from a request to arrays."""
