import hla.rti1516e.AttributeHandleValueMap;
import hla.rti1516e.CallbackModel;
import hla.rti1516e.InteractionClassHandle;
import hla.rti1516e.LogicalTime;
import hla.rti1516e.NullFederateAmbassador;
import hla.rti1516e.ObjectInstanceHandle;
import hla.rti1516e.OrderType;
import hla.rti1516e.ParameterHandleValueMap;
import hla.rti1516e.RTIambassador;
import hla.rti1516e.TransportationTypeHandle;
import hla.rti1516e.exceptions.RTIexception;
import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;

/** The calls and callbacks that IEEE 1516-2010 spells in its own way. */
@SuppressWarnings("rawtypes") // as its callbacks are declared
abstract class Binding extends NullFederateAmbassador {
  abstract void deliver(Object subject, Iterable<byte[]> values, byte[] tag, Object time);

  void connect(RTIambassador rti, String address, String password) throws RTIexception {
    rti.connect(this, CallbackModel.HLA_EVOKED, "crcAddress=" + address + ",token=" + password);
  }

  void create(RTIambassador rti, String name, File fom, String time)
      throws RTIexception, MalformedURLException {
    rti.createFederationExecution(name, new URL[] {fom.toURI().toURL()}, time);
  }

  @Override
  public void receiveInteraction(InteractionClassHandle interaction, ParameterHandleValueMap values,
      byte[] tag, OrderType sent, TransportationTypeHandle transport, LogicalTime time,
      OrderType received, SupplementalReceiveInfo info) {
    deliver(interaction, values.values(), tag, time);
  }

  @Override
  public void reflectAttributeValues(ObjectInstanceHandle instance, AttributeHandleValueMap values,
      byte[] tag, OrderType sent, TransportationTypeHandle transport, LogicalTime time,
      OrderType received, SupplementalReflectInfo info) {
    deliver(instance, values.values(), tag, time);
  }
}
