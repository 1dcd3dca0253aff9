"""The sections and divisions of NACE Rev. 2 (Eurostat 2008), which ISIC Rev. 4 and CPA share, with short names."""

# Each section's first division, last division and name.
SECTIONS = {
    "A": (1, 3, "Agriculture, forestry and fishing"),
    "B": (5, 9, "Mining and quarrying"),
    "C": (10, 33, "Manufacturing"),
    "D": (35, 35, "Electricity, gas and steam"),
    "E": (36, 39, "Water, sewerage and waste"),
    "F": (41, 43, "Construction"),
    "G": (45, 47, "Trade and vehicle repair"),
    "H": (49, 53, "Transport and storage"),
    "I": (55, 56, "Accommodation and food services"),
    "J": (58, 63, "Information and communication"),
    "K": (64, 66, "Finance and insurance"),
    "L": (68, 68, "Real estate"),
    "M": (69, 75, "Professional, scientific and technical services"),
    "N": (77, 82, "Administrative and support services"),
    "O": (84, 84, "Public administration and defence"),
    "P": (85, 85, "Education"),
    "Q": (86, 88, "Health and social work"),
    "R": (90, 93, "Arts, entertainment and recreation"),
    "S": (94, 96, "Other services"),
    "T": (97, 98, "Households as employers and producers"),
    "U": (99, 99, "Extraterritorial bodies"),
}

# The names of each section's divisions, in order. A section of one division lends it its name.
_DIVISIONS = {
    "A": "Agriculture and hunting; Forestry; Fishing",
    "B": "Coal mining; Oil and gas extraction; Metal ore mining; Other mining; Mining support",
    "C": "Food; Drinks; Tobacco; Textiles; Clothing; Leather; Wood products; Paper; Printing; "
    "Coke and refined petroleum; Chemicals; Pharmaceuticals; Rubber and plastics; Non-metallic mineral products; "
    "Basic metals; Metal products; Computers, electronics and optics; Electrical equipment; Machinery; "
    "Motor vehicles; Other transport equipment; Furniture; Other manufacturing; Machinery repair and installation",
    "E": "Water supply; Sewerage; Waste; Remediation",
    "F": "Building; Civil engineering; Specialised construction",
    "G": "Vehicle trade and repair; Wholesale trade; Retail trade",
    "H": "Land transport and pipelines; Water transport; Air transport; Warehousing and transport support; Post",
    "I": "Accommodation; Food and drink services",
    "J": "Publishing; Film, video and music; Broadcasting; Telecommunications; Computer services; Information services",
    "K": "Financial services; Insurance and pension funds; Auxiliary financial services",
    "M": "Law and accounting; Head offices and consultancy; Architecture and engineering; Research and development; "
    "Advertising and market research; Other professional services; Veterinary services",
    "N": "Rental and leasing; Employment services; Travel agencies; Security; Services to buildings; Office support",
    "Q": "Health; Residential care; Social work",
    "R": "Arts and entertainment; Libraries and museums; Gambling; Sports and recreation",
    "S": "Membership organisations; Repair of computers and household goods; Other personal services",
    "T": "Households as employers; Households' production for own use",
}

DIVISIONS = {
    division: name
    for section, (first, last, whole) in SECTIONS.items()
    for division, name in zip(range(first, last + 1), _DIVISIONS.get(section, whole).split("; "), strict=True)
}

# Parts of divisions that national tables commonly show apart.
PARTS = {
    "24A": "Iron and steel",
    "24B": "Non-ferrous metals",
    "301": "Ships and boats",
    "302-309": "Other transport equipment, without ships",
    "68A": "Imputed rents of owner-occupied dwellings",
    "68B": "Real estate, without imputed rents",
}
