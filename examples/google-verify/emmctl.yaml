# The customer owns its Google accounts, for example through Google Cloud Directory Sync.
# emmctl only confirms that each exists, activates its devices, and gives them their apps.
version: 1
enterprise:
  id: LC03example
  identifierSalt: b83f5d1e7c2a40968d0e6f3a5b1c7924

directory: { mode: verify }

productSets:
  staff:
    apps:
      com.google.android.gm: { install: forced }
      com.google.android.calendar: { install: once }

accounts:
  sales:
    type: google
    email: sales@example.com
    productSet: staff
  finance:
    type: google
    email: finance@example.com
    productSet: staff
    devices:
      phone: { androidId: "3e55c0de12ab9071" }
