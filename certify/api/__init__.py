"""The objects and functions behind `import certify`."""
