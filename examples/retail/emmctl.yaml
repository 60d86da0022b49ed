# yaml-language-server: $schema=../../schemas/manifest.schema.json
# A chain of shops: office staff with phones, and two tills in each of eight stores.
version: 1
enterprise:
  id: LC01example
  displayName: Example Retail
  identifierSalt: 9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6
  ignoreApps: [com.android.vending] # the DPC's server configures the Play Store itself

rosters:
  - file: fleet.csv
    vars: { store: Store, lane: Lane, mail: Mail, department: Department }

assignments:
  finance:
    productSet: finance-apps
    where: { department: Finance }

  # A rollout: each commit that raises the percentage has to pass the gate.
  pos-510:
    productSet: pos-510
    where: { device.name: till }
    percent: 0
    by: store
    gate: { maxFailingPercent: 10, minReportingPercent: 75 }
