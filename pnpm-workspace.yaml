packages:
  - packages/*
  - apps/*
  - examples
  - tools/pack
# The root cannot depend on our packages, because npm reads its manifest for a git install and does not know
# `workspace:`. This lets tools, and a script of your own anywhere in the checkout, import them all the same.
publicHoistPattern:
  - "@fame/*"
# Set-up must not stop to ask before it replaces a node_modules that was laid out differently.
confirmModulesPurge: false
onlyBuiltDependencies:
  - esbuild
ignoredBuiltDependencies:
  - msgpackr-extract
