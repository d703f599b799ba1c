# A link to Yate, which speaks M2PA and no M3UA. Over TCP it needs no SCTP in the kernel. Give Yate:
#   an M2PA link that connects to 127.0.0.1:3565 by TCP, as the first link (SLC 0) of its link set;
#   ITU point codes, with 2-68-1 as its own and 2-100-1 as the adjacent one, and the international network indicator;
#   an ISUP trunk to 2-100-1 with CICs 1 to 31.
# The link is `inactive` until Yate's restart timer has run and its TRA has come; `tandem status` says so.
node: { name: vienna, pointCode: 2-100-1, countryCode: "43" }

links:
  - name: yate
    protocol: m2pa
    transport: tcp
    listen: 127.0.0.1:3565
    adjacent: 2-68-1
    slc: 0
    destinations: [2-68-1]
  # For calls to it: tandem load --connect 127.0.0.1:2905 --transport tcp --opc 2-16-1 --dpc 2-100-1 --cics 1-31
  - { name: paris, role: ipsp, transport: tcp, listen: 127.0.0.1:2905, destinations: [2-16-1] }

groups:
  # Yate ignores a GRS for 32 circuits.
  - { name: yate, pointCode: 2-68-1, cics: 1-31, circuitsPerMessage: 31 }
  - { name: paris, pointCode: 2-16-1, cics: 1-31 }

routes:
  - { prefix: "44", choices: [yate] }
  - { prefix: "33", choices: [paris] }
