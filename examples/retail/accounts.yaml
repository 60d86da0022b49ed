accounts:
  # Open: whichever device enrols gets the product set.
  buyer-1: { productSet: office }

  # Closed: any device but these is locked out.
  manager-north:
    productSet: office
    devices:
      phone: { androidId: "3a1f00c2d4e5b6a7" }
  manager-south:
    productSet: office
    devices:
      phone: { androidId: "3c9e41d07b2a8f53" }

  till-north:
    type: device
    productSet: shop-floor
    protect: true
    devices:
      till: { androidId: "3b00000000000001" }
  till-south:
    type: device
    productSet: shop-floor
    protect: true
    devices:
      till: { androidId: "3b00000000000002" }
