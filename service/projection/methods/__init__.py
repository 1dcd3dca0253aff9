"""The projection methods. Each offers the interface in `service.projection.method`."""
