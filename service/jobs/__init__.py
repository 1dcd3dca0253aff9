"""Work done outside a request: the job kinds and the runners."""
