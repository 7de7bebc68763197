- id: qcqpload
  name: qcqpload check
  description: Validate LP model files.
  entry: qcqpload check
  language: python
  files: (?i)\.lp(\.(gz|bz2|xz))?$
  require_serial: true # it spreads the files over processes itself
