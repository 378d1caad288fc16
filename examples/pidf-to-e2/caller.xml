<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:caller@example.test">
  <tuple id="address">
    <status>
      <geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10">
        <location-info>
          <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
            <country>US</country>
            <A3>Elmford</A3>
            <PRD>North</PRD>
            <RD>Alder</RD>
            <STS>Street</STS>
            <HNO>120</HNO>
            <FLR>4th Floor</FLR>
            <UNIT>Apartment 4B</UNIT>
          </civicAddress>
        </location-info>
        <usage-rules/>
        <method>NEAD-DL2</method>
      </geopriv>
    </status>
  </tuple>
</presence>
