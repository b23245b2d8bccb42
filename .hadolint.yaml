ignored:
  - DL3006 # The base images are arguments, whose defaults have tags.
  - DL3008 # The one package installed is our own.
