<?xml version="1.0" encoding="ISO-8859-1"?>
<LandXML><Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="31982"/>
<CgPoints><CgPoint name="A" code="PIN" state="proposed">6709100 237400</CgPoint></CgPoints>
<Parcel name="LOT"><CoordGeom>
<Line><Start pntRef="A"/><End>6709100 237450</End></Line>
<Curve rot="ccw"><Start>6709100 237450</Start><Center>6709125 237450</Center><End>6709150 237450</End></Curve>
<IrregularLine><Start>6709150 237450</Start><PntList2D>6709160 237420</PntList2D><End pntRef="A"/></IrregularLine>
</CoordGeom></Parcel></LandXML>
