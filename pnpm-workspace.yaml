packages:
  - packages/*/*
  - apps/*
  - tooling/integration
  - tooling/testing

# Lets `npx -y pnpm@10 start` work in a fresh clone.
verifyDepsBeforeRun: install
managePackageManagerVersions: false
shellEmulator: true

onlyBuiltDependencies:
  - esbuild
  - webgpu

ignoredBuiltDependencies:
  - msgpackr-extract
