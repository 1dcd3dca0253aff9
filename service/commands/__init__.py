"""What the commands of `sectoral` do. `service.cli` names them and their options."""
