productSets:
  office:
    apps:
      com.example.chat: {}
      com.google.android.gm:
        install: forced
        config:
          email_address: { $var: mail }

  finance-apps:
    apps:
      com.example.ledger: { install: forced }

  till:
    reports: true
    maintenanceWindow: { start: "02:00", duration: 3h }
    apps:
      com.android.chrome:
        config:
          URLAllowlist: { $json: [example.com, { $template: "${store}.example.com" }] }
      com.example.pos:
        install: forced
        config:
          lane: { $var: lane, as: integer }
          server: { $template: "https://pos.example.com/${store}" }

  pos-510:
    apps:
      com.example.pos: { merge: true, minimumVersion: 510 }
