# yaml-language-server: $schema=../../schemas/manifest.schema.json
# A chain of shops: office staff with phones, and shared scanners and tills in two stores.
version: 1
enterprise:
  id: LC01example
  displayName: Example Retail
  identifierSalt: 9c1f0b7e5a3d4c62b8e0f1a2c3d4e5f6
  ignoreApps: [com.android.vending] # the DPC's server configures the Play Store itself
