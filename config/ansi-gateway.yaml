# yaml-language-server: $schema=tandem.schema.json
# A gateway in New York, between the international network and a North American one. It has a point code in each.
#   tandem route config/ansi-gateway.yaml --from london --called +13125550123
#   tandem lab config/ansi-gateway.yaml

# These keys describe the network named `default`: here the international one, with 14-bit point codes.
node: { name: new-york, pointCode: 3-20-1, countryCode: "1", timeZone: America/New_York }

signallingNetworks:
  # Point codes of 24 bits, CICs of 14, and ANSI ISUP.
  - { name: us, variant: ansi, pointCode: 245-16-1, networkIndicator: national }

links:
  # Two M2PA links with one adjacent point code are a link set. Each has the same SLC at both ends.
  - {
      name: london-0,
      protocol: m2pa,
      transport: tcp,
      listen: 127.0.0.1:3565,
      adjacent: 2-68-1,
      slc: 0,
      destinations: [2-68-1],
    }
  - {
      name: london-1,
      protocol: m2pa,
      transport: tcp,
      listen: 127.0.0.1:3566,
      adjacent: 2-68-1,
      slc: 1,
      destinations: [2-68-1],
    }
  # A link and a group name their network, and their point codes are read in its notation.
  - {
      name: chicago,
      signallingNetwork: us,
      role: ipsp,
      transport: tcp,
      listen: 127.0.0.1:2905,
      destinations: [245-16-2],
    }

groups:
  - { name: london, pointCode: 2-68-1, cics: "1-15,17-31", countryCode: "44" }
  # One T1. `network: national` has numbers of country 1 leave as national ones, of ten digits.
  - { name: chicago, signallingNetwork: us, network: national, pointCode: 245-16-2, cics: 5000-5023 }

routes:
  # ANSI ISUP has no overlap, so digits from London are collected until the number is whole.
  - { prefix: "1", choices: [chicago] }
  - { prefix: "44", choices: [london] }
