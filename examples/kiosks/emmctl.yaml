# Kiosks: a device account each, from a table that the hardware team keeps.
version: 1
enterprise:
  id: LC02example
  displayName: Example Kiosks
  identifierSalt: 4e7a91c05b3d28f6a1c9e0d47b52f386

guards: { maxRemovals: 5, maxDevicesLosingApps: 50 }

productSets:
  kiosk:
    maintenanceWindow: { start: "03:00", duration: 2h }
    reports: true
    apps:
      com.example.kiosk:
        install: forced
        update: postponed
        config:
          startUrl: https://kiosk.example.com
          apiKey: { $env: KIOSK_API_KEY }
      com.example.oldkiosk: { install: removed }

rosters:
  - file: kiosks.csv
    columns: { name: Asset tag }
    defaults: { type: device, productSet: kiosk, protect: true }
