"""Our own methods, of kind `extension`. docs/extensions.md has their mathematics."""
