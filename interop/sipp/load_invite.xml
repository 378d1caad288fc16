<?xml version="1.0" encoding="UTF-8"?>
<!-- An E-CSCF asks where a call should go. Each line of the injection file is a caller's number, and the 300 must name the western PSAP with a location URI. -->
<scenario name="redirect under load">
  <send retrans="500" start_rtd="1"><![CDATA[
    INVITE urn:service:sos SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:+[field0]@example.test>;tag=[call_number]
    To: <urn:service:sos>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Max-Forwards: 70
    Contact: <sip:caller@[local_ip]:[local_port]>
    P-Asserted-Identity: <tel:+[field0]>
    P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010001000abcd
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="300" rtd="1">
    <action>
      <ereg regexp="^ *.sip:sos@west.example.test.Geolocation=" search_in="hdr" header="Contact:" check_it="true" assign_to="psap"/>
    </action>
  </recv>
  <send><![CDATA[
    ACK urn:service:sos SIP/2.0
    [last_Via:]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <Reference variables="psap"/>
</scenario>
