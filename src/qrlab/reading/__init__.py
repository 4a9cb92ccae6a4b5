"""Reading what people type: YAML files and numbers."""
