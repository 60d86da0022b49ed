productSets:
  office:
    apps:
      com.android.chrome:
        install: forced
        config:
          HomepageLocation: https://intranet.example.com
      com.example.chat: {}

  shop-floor:
    extends: [office]
    maintenanceWindow: { start: "02:00", duration: 3h }
    apps:
      com.example.chat: false
      com.example.stock:
        install: forced
        minimumVersion: 420
